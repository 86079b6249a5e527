import { skipToken, useMutation, useQuery, useQueryClient } from '@tanstack/react-query'
import { type ReactNode, useState } from 'react'
import { ASK } from '@/components/asking/approval-note'
import { useWillWait } from '@/components/asking/use-will-wait'
import { useUndoToast } from '@/components/history/use-undo'
import { Notice } from '@/components/ui/notice'
import { Dialog } from '@/components/ui/overlays/dialog'
import { documentKey, fetchDocument, patchDocument, type Version } from '@/lib/client/data/documents'
import { inSentence } from '@/lib/client/format'
import { unlessHeld } from '@/lib/client/requests/approval'
import { refreshData } from '@/lib/client/requests/query'
import { DocumentChooser } from '../document-chooser'
import { attachSteps, heldIn, isAttached, pointerOf } from './attachment'
import type { Relation } from './relations'

/** What the document is attached to now, and would be taken from. */
function formerParentOf({ body }: Version, relation: Relation): string | undefined {
  const held = heldIn(body._item, relation)
  if (held === undefined || held === null || relation.field.shape.kind === 'array') return undefined
  return body._display?.references[pointerOf(relation.field.path)]?.label ?? 'another document'
}

interface AttachDialogProps {
  relation: Relation
  parent: string
  onClose(): void
}

export function AttachDialog({ relation, parent, onClose }: AttachDialogProps): ReactNode {
  const { collection, field } = relation
  const client = useQueryClient()
  const confirm = useUndoToast()
  const [key, setKey] = useState<string>()
  const chosen = useQuery({
    queryKey: documentKey(collection.name, key ?? ''),
    queryFn: key === undefined ? skipToken : ({ signal }) => fetchDocument(collection.name, key, signal),
    gcTime: 0,
    structuralSharing: false,
  })
  const version = chosen.data
  const label = version?.body._display?.label
  const isHere = version && isAttached(version.body._item, relation)
  const former = version && !isHere && formerParentOf(version, relation)

  // It names the version that the notice spoke of, so nothing is taken from a parent that was not shown.
  const send = ({ body, etag }: Version, dryRun?: true): Promise<Version> =>
    patchDocument(collection.name, key ?? '', attachSteps(body._item, relation), { etag, dryRun })
  const attach = useMutation({
    mutationFn: (shown: Version) => unlessHeld(send(shown), onClose),
    onSuccess(saved) {
      if (!saved) return
      confirm(`Attached ${label} to ${parent}`, saved.changeId)
      onClose()
    },
    onSettled: () => void refreshData(client),
  })
  const error = attach.error ?? chosen.error
  const canSubmit = version && !isHere
  const willWait = useWillWait(
    canSubmit && collection.needsApproval,
    version,
    () => version && send(version, true),
  )

  return (
    <Dialog
      size="sm"
      title={`Attach to ${parent}`}
      description={`The ${inSentence(collection.title)} that you choose will have ${parent} under “${field.label}”.`}
      submit={{
        label: willWait ? ASK : former ? 'Move here' : 'Attach',
        busy: attach.isPending,
        disabled: !canSubmit,
      }}
      onSubmit={() => canSubmit && attach.mutate(version)}
      onClose={onClose}
    >
      <div className="space-y-3">
        <DocumentChooser
          collection={collection}
          label={`${collection.title} to attach`}
          onChoose={(next) => {
            attach.reset()
            setKey(next)
          }}
        />
        {isHere && !attach.isSuccess && <Notice>{label} is attached already.</Notice>}
        {former && (
          <Notice tone="warning">
            {label} is now attached to {former}. This takes it away from there.
          </Notice>
        )}
        {error && <Notice tone="danger">{error.message}</Notice>}
      </div>
    </Dialog>
  )
}
