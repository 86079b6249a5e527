import { useQueryClient } from '@tanstack/react-query'
import { useRouter } from 'next/navigation'
import type { ReactNode } from 'react'
import { useUndoToast } from '@/components/history/use-undo'
import { Confirm } from '@/components/ui/confirm'
import { Notice } from '@/components/ui/notice'
import { deleteDocument, useReferrers, type Version } from '@/lib/client/documents'
import { lastTableUrl } from '@/lib/client/table-view'
import { ReferrerList } from './referrer-list'

interface DeleteDialogProps {
  name: string
  documentKey: string
  version: Version
  onDeleted(): void
  onClose(): void
}

export function DeleteDialog({
  name,
  documentKey,
  version,
  onDeleted,
  onClose,
}: DeleteDialogProps): ReactNode {
  const router = useRouter()
  const client = useQueryClient()
  const confirm = useUndoToast()
  const { data: referrers = [], error, isPending } = useReferrers(name, documentKey)
  const label = version.body._display?.label ?? documentKey

  async function remove(): Promise<void> {
    const { changeId } = await deleteDocument(name, documentKey, version.etag)
    onDeleted()
    void client.invalidateQueries({ queryKey: ['data'], refetchType: 'none' })
    confirm(`Deleted ${label}`, changeId)
    router.replace(lastTableUrl(name))
  }

  return (
    <Confirm danger title={`Delete ${label}?`} confirmLabel="Delete" onConfirm={remove} onClose={onClose}>
      <div className="space-y-3">
        <p>It goes to the trash, from where it can be restored.</p>
        {isPending && <p role="status">Looking for documents that refer to it…</p>}
        {error && (
          <Notice tone="warning">
            There is no telling whether other documents refer to it. {error.message}
          </Notice>
        )}
        {referrers.length > 0 && (
          <>
            <Notice tone="warning">Other documents refer to it. They stay, and will point to nothing.</Notice>
            <ReferrerList referrers={referrers} />
          </>
        )}
      </div>
    </Confirm>
  )
}
