import { useQuery } from '@tanstack/react-query'
import type { ReactNode } from 'react'
import { ASK } from '@/components/asking/approval-note'
import { Dialog } from '@/components/ui/overlays/dialog'
import { Notice } from '@/components/ui/notice'
import type { Shape } from '@/lib/protocol/shape'
import { Preview } from './preview'
import { isStale, type Editor } from './use-editor'

export function ReviewDialog({
  shape,
  editor,
  onClose,
}: {
  shape: Shape
  editor: Editor
  onClose(): void
}): ReactNode {
  const dryRun = useQuery({
    queryKey: ['review'],
    queryFn: () => editor.dryRun(editor.draft.values),
    gcTime: 0,
  })
  function save(): void {
    onClose()
    void editor.save()
  }
  return (
    <Dialog
      title="Review changes"
      onClose={onClose}
      onSubmit={save}
      submit={{ label: dryRun.data?.body._needsApproval ? ASK : 'Save' }}
      cancelLabel="Keep editing"
    >
      {isStale(dryRun.error) ? (
        <Notice>
          Someone else has changed this document. Saving merges your changes with theirs, and asks you where
          they differ.
        </Notice>
      ) : (
        <Preview shape={shape} dryRun={dryRun} />
      )}
    </Dialog>
  )
}
