import { useQueryClient } from '@tanstack/react-query'
import { useRouter } from 'next/navigation'
import { useId, useMemo, useState, type ReactNode } from 'react'

import { ASK } from '@/components/asking/approval-note'
import { DocumentFields } from '@/components/form/document-fields'
import { DraftFailure } from '@/components/form/draft-fields'
import { DraftJson } from '@/components/form/draft-json'
import { hasSideColumn } from '@/components/form/layout/laid-out-fields'
import { NoteButton } from '@/components/form/note-button'
import { applyPatch, patchBetween } from '@/components/form/patch'
import { UnsavedWork } from '@/components/form/unsaved-work'
import { useDraft } from '@/components/form/use-draft'
import { useDryRun } from '@/components/form/use-dry-run'
import { useStash } from '@/components/form/use-stash'
import { useUndoToast } from '@/components/history/use-undo'
import { Button, LinkButton } from '@/components/ui/button'
import { Notice } from '@/components/ui/notice'
import { PageBody, PageHeader } from '@/components/ui/page-layout'
import { Tabs } from '@/components/ui/tabs'
import { createDocument } from '@/lib/client/data/documents'
import { useHotkey } from '@/lib/client/browser/hotkey'
import { inSentence } from '@/lib/client/format'
import { refreshData } from '@/lib/client/requests/query'
import { lastTableUrl } from '@/lib/client/table/table-view'
import { unlessHeld } from '@/lib/client/requests/approval'
import { urls } from '@/lib/client/urls'
import type { JsonObject } from '@/lib/protocol/json'
import type { CollectionManifest } from '@/lib/protocol/manifest'
import type { DocumentShape } from '@/lib/protocol/shape'

const views = [
  { value: 'form', label: 'Form' },
  { value: 'json', label: 'JSON' },
]

interface NewDocumentFormProps {
  collection: CollectionManifest
  shape: DocumentShape
  initial(): JsonObject
  /** The key of the document that this one copies, whose values keep their stored types. */
  copyOf?: string
  /** Shown above the inputs. */
  children?: ReactNode
}

export function NewDocumentForm({
  collection,
  shape,
  initial,
  copyOf,
  children,
}: NewDocumentFormProps): ReactNode {
  const { name, needsApproval } = collection
  const router = useRouter()
  const client = useQueryClient()
  const confirm = useUndoToast()
  const formId = useId()
  const [start] = useState(initial)
  const [view, setView] = useState('form')
  const [isSent, setSent] = useState(false)
  const [note, setNote] = useState('')
  const draft = useDraft(() => start)
  const isDirty = useMemo(() => patchBetween(start, draft.values).length > 0, [start, draft.values])
  const stash = useStash(name, shape, { start, values: draft.values, isDirty })

  const { check, onBlur, willWait } = useDryRun({ shape, draft, isDirty, needsApproval }, (values) =>
    createDocument(name, values, { dryRun: true, copyOf }),
  )

  function leave(href: string): void {
    setSent(true)
    stash.forget()
    router.replace(href)
  }

  async function create(values: JsonObject): Promise<void> {
    if (isSent) return
    const created = await unlessHeld(createDocument(name, values, { copyOf, note }), () =>
      leave(lastTableUrl(name)),
    )
    if (!created) return
    const { body, changeId } = created
    void refreshData(client)
    confirm(`Created ${body._display?.label ?? collection.title}`, changeId)
    leave(body._display && collection.can.read ? urls.document(name, body._display.key) : lastTableUrl(name))
  }
  useHotkey('mod+s', () => void draft.submit(create))

  return (
    <>
      <PageHeader
        title={`New ${inSentence(collection.title)}`}
        crumbs={[{ href: lastTableUrl(name), label: collection.pluralTitle }]}
        actions={
          <>
            {!willWait && <NoteButton compact note={note} onChange={setNote} />}
            <LinkButton variant="ghost" href={lastTableUrl(name)}>
              Cancel
            </LinkButton>
            <Button type="submit" form={formId} variant="primary" busy={draft.isSubmitting || isSent}>
              {willWait ? ASK : 'Create'}
            </Button>
          </>
        }
      />
      <PageBody width={hasSideColumn(collection) ? 'wide' : 'narrow'} className="pt-3">
        <form
          id={formId}
          ref={draft.element}
          noValidate
          onSubmit={(event) => draft.submit(create, event)}
          onBlur={onBlur}
        >
          <Tabs
            label="Views of the document"
            tabs={views}
            value={view}
            onChange={(next) => draft.isFinished() && setView(next)}
          >
            <div className="mb-5 space-y-2 empty:hidden">
              {collection.storage.note && <Notice>{collection.storage.note}</Notice>}
              {children}
              <UnsavedWork
                isDirty={isDirty && !isSent}
                stash={stash}
                onRestore={(found) => draft.reset(applyPatch(found.start, found.steps))}
              />
              <DraftFailure shape={shape} draft={draft} />
            </div>
            {view === 'form' ? (
              <DocumentFields collection={collection} shape={shape} draft={draft} check={check} />
            ) : (
              <DraftJson draft={draft} />
            )}
          </Tabs>
        </form>
      </PageBody>
    </>
  )
}
