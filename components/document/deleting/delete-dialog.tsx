import { useQueryClient, type UseQueryResult } from '@tanstack/react-query'
import { useRouter } from 'next/navigation'
import { useState, type ReactNode } from 'react'
import { ASK, WillWait } from '@/components/asking/approval-note'
import { NoteButton } from '@/components/form/note-button'
import { useUndoToast } from '@/components/history/use-undo'
import { Checkbox } from '@/components/ui/checkbox'
import { Confirm } from '@/components/ui/overlays/confirm'
import { Notice } from '@/components/ui/notice'
import { ApiError } from '@/lib/client/requests/api'
import { deleteDocument, useDeletePreview, type Version } from '@/lib/client/data/documents'
import { useManifest } from '@/lib/client/data/manifest'
import { lastTableUrl } from '@/lib/client/table/table-view'
import { unlessHeld } from '@/lib/client/requests/approval'
import { urls } from '@/lib/client/urls'
import type { DeleteEffect } from '@/lib/protocol/deletion'
import type { CollectionManifest } from '@/lib/protocol/manifest'
import type { ItemReply } from '@/lib/protocol/replies'
import type { Relation } from '../related/relations'
import { DeleteEffects, describeRefusal, effectsIn } from './delete-effects'
import { KEEP, requestFor } from './referrer-choice'
import { ReferrerOptions } from './referrer-options'

function effectsOf({ data, error }: UseQueryResult<ItemReply>): DeleteEffect[] {
  return (error ? effectsIn(error) : data?._effects) ?? []
}

interface DeleteDialogProps {
  collection: CollectionManifest
  documentKey: string
  version: Version
  relations: Relation[]
  onDeleted(): void
  onClose(): void
}

export function DeleteDialog({
  collection,
  documentKey,
  version,
  relations,
  onDeleted,
  onClose,
}: DeleteDialogProps): ReactNode {
  const { name, hasDeleteHooks } = collection
  const router = useRouter()
  const client = useQueryClient()
  const confirm = useUndoToast()
  const { collections } = useManifest()
  const [choice, setChoice] = useState(KEEP)
  const request = requestFor(choice)
  const unchosen = useDeletePreview(name, documentKey, requestFor(KEEP))
  const preview = useDeletePreview(name, documentKey, request)
  const { error } = preview
  const effects = effectsOf(preview)
  const willWait = preview.data?._needsApproval
  // A count that merely failed does not stand in the way of a delete that touches nothing else by choice.
  const isRefused =
    choice.option !== 'keep' || (error instanceof ApiError && [403, 409].includes(error.status))
  const label = version.body._display?.label ?? documentKey

  const [note, setNote] = useState('')
  const [irreversible, setIrreversible] = useState(false)
  // Without it, a second press of Delete would be taken for consent.
  const [isUnderstood, setUnderstood] = useState(false)

  async function remove(): Promise<void> {
    const query = { ...request, ...(irreversible && { irreversible }) }
    const { changeId } = await deleteDocument(name, documentKey, version.etag, query, {
      note,
      isKnownToWait: willWait,
    }).catch((failure) => {
      if (!(failure instanceof ApiError) || failure.code !== 'irreversible') throw failure
      setIrreversible(true)
      throw new Error('Nothing was deleted.')
    })
    onDeleted()
    void client.invalidateQueries({ queryKey: ['data'], refetchType: 'none' })
    const namesEffects = hasDeleteHooks || effects.some(({ action }) => action !== 'keep')
    confirm(`Deleted ${label}`, changeId, { namesEffects, irreversible })
    router.replace(choice.moveTo === undefined ? lastTableUrl(name) : urls.document(name, choice.moveTo))
  }

  return (
    <Confirm
      danger
      title={`Delete ${label}?`}
      confirmLabel={willWait ? ASK : irreversible ? 'Delete for good' : 'Delete'}
      size={relations.length > 0 ? 'md' : 'sm'}
      disabled={preview.isPending || (preview.isError && isRefused) || (irreversible && !isUnderstood)}
      onConfirm={() => unlessHeld(remove())}
      onClose={onClose}
    >
      <div className="space-y-3">
        <p>
          {irreversible
            ? 'It breaks a rule of the database, so it could not come back from the trash. Mend it first, or delete it for good.'
            : 'It goes to the trash, from where it can be restored.'}
        </p>
        {irreversible && (
          <Checkbox
            label="I understand that this cannot be undone"
            className="text-ink"
            checked={isUnderstood}
            onChange={(event) => setUnderstood(event.target.checked)}
          />
        )}
        <ReferrerOptions
          collection={collection}
          effects={effectsOf(unchosen)}
          choice={choice}
          onChange={setChoice}
        />
        {request && preview.isPending && <p role="status">Looking for documents that refer to it…</p>}
        {request && <DeleteEffects collection={collection} effects={effects} relations={relations} />}
        {error && (
          <Notice tone={isRefused ? 'danger' : 'warning'}>
            {!isRefused && 'There is no telling whether other documents refer to it. '}
            {describeRefusal(error, collections)}
          </Notice>
        )}
        {willWait ? (
          <WillWait note={note} onChange={setNote} />
        ) : (
          <NoteButton className="-ml-2.5" note={note} onChange={setNote} />
        )}
      </div>
    </Confirm>
  )
}
