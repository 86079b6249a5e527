import { useMutation } from '@tanstack/react-query'
import { Undo2 } from 'lucide-react'
import type { ReactNode } from 'react'
import { useRevert } from '@/components/history/use-undo'
import { Button } from '@/components/ui/button'

export function DoneButtons({
  changeId,
  onClose,
}: {
  changeId: string | null
  onClose: () => void
}): ReactNode {
  const revert = useRevert(onClose)
  const undo = useMutation({
    mutationFn: (id: string) => revert('undo', id),
    onSuccess: (reply) => reply && onClose(),
  })
  return (
    <>
      {changeId && (
        <Button busy={undo.isPending} onClick={() => undo.mutate(changeId)}>
          {!undo.isPending && <Undo2 />} Undo
        </Button>
      )}
      <Button autoFocus variant="primary" onClick={onClose}>
        Done
      </Button>
    </>
  )
}
