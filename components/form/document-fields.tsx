import { useQueryClient } from '@tanstack/react-query'
import { useId, useState, type ComponentProps, type KeyboardEvent, type ReactNode } from 'react'
import { ASK } from '@/components/asking/approval-note'
import { CreateTargetContext, type MissingTarget } from '@/components/fields/inputs/form-scope'
import { useUndoToast } from '@/components/history/use-undo'
import { Button } from '@/components/ui/button'
import { Notice } from '@/components/ui/notice'
import { Dialog } from '@/components/ui/overlays/dialog'
import { createDocument } from '@/lib/client/data/documents'
import { inSentence } from '@/lib/client/format'
import { unlessHeld } from '@/lib/client/requests/approval'
import { refreshData } from '@/lib/client/requests/query'
import type { JsonObject } from '@/lib/protocol/json'
import type { CollectionManifest } from '@/lib/protocol/manifest'
import { DraftFailure, DraftFields } from './draft-fields'
import { LaidOutFields } from './layout/laid-out-fields'
import { startOfTarget } from './start-of-target'
import { useDraft } from './use-draft'
import { useDryRun } from './use-dry-run'

interface DocumentFieldsProps extends Omit<ComponentProps<typeof DraftFields>, 'arrange'> {
  collection: CollectionManifest
  /** Stands at the foot of a layout's side column. */
  aside?: ReactNode
}

/** The inputs of a document. Its references can create what they are to point at, in a sheet over the form. */
export function DocumentFields({ collection, aside, ...props }: DocumentFieldsProps): ReactNode {
  const [missing, setMissing] = useState<MissingTarget>()
  return (
    <CreateTargetContext value={setMissing}>
      <DraftFields
        {...props}
        arrange={
          collection.layout?.length ? (form) => <LaidOutFields {...{ collection, form, aside }} /> : undefined
        }
      />
      {missing && <NewTargetSheet missing={missing} onClose={() => setMissing(undefined)} />}
    </CreateTargetContext>
  )
}

function NewTargetSheet({ missing, onClose }: { missing: MissingTarget; onClose(): void }): ReactNode {
  const { name, title, constructorParameters, storage, needsApproval } = missing.collection
  const shape = constructorParameters ?? missing.collection.shape
  const client = useQueryClient()
  const confirm = useUndoToast()
  const formId = useId()
  const draft = useDraft(() => startOfTarget(shape, missing))
  const { check, onBlur, willWait } = useDryRun({ shape, draft, isDirty: true, needsApproval }, (values) =>
    createDocument(name, values, { dryRun: true }),
  )

  async function create(values: JsonObject): Promise<void> {
    const created = await unlessHeld(createDocument(name, values), onClose)
    if (!created) return
    const { body, changeId } = created
    if (body._display) missing.onCreated({ ...body._display, collection: name, item: body._item })
    void refreshData(client)
    confirm(`Created ${body._display?.label ?? title}`, changeId)
    onClose()
  }

  /** The page's own key would save the form beneath. */
  function saveByKey(event: KeyboardEvent): void {
    if (event.key.toLowerCase() === 's' && (event.ctrlKey || event.metaKey)) void draft.submit(create, event)
  }

  return (
    <div className="contents" onKeyDown={saveByKey}>
      <Dialog
        size="sheet"
        title={`New ${inSentence(title)}`}
        description={storage.note}
        onClose={onClose}
        footer={
          <>
            <Button onClick={onClose}>Cancel</Button>
            <Button type="submit" form={formId} variant="primary" busy={draft.isSubmitting}>
              {willWait ? ASK : 'Create and choose'}
            </Button>
          </>
        }
      >
        <form
          id={formId}
          ref={draft.element}
          noValidate
          className="space-y-4"
          onSubmit={(event) => draft.submit(create, event)}
          onBlur={onBlur}
        >
          <DraftFailure shape={shape} draft={draft} />
          <DocumentFields collection={missing.collection} shape={shape} draft={draft} check={check} />
          {willWait && (
            <Notice>You can choose this {inSentence(title)} once another person has approved it.</Notice>
          )}
        </form>
      </Dialog>
    </div>
  )
}
