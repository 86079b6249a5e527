import { useMutation, useQueryClient } from '@tanstack/react-query'
import { Check, X } from 'lucide-react'
import { useState, type ReactNode } from 'react'
import { Button } from '@/components/ui/button'
import { Input } from '@/components/ui/input'
import { Notice } from '@/components/ui/notice'
import { api } from '@/lib/client/requests/api'
import { refreshData } from '@/lib/client/requests/query'
import type { ApprovalRequest } from '@/lib/protocol/approvals'
import { MOST_NOTE_CHARACTERS } from '@/lib/protocol/note'
import { requestPath } from './queries'

const failures = {
  approve: 'This could not be applied, and is still waiting.',
  reject: 'This could not be rejected.',
  withdraw: 'This could not be withdrawn.',
}
type Decision = keyof typeof failures

/** Stays in view below a request that its reader may decide or withdraw. */
export function DecisionBar({ request, onEnd }: { request: ApprovalRequest; onEnd(): void }): ReactNode {
  const client = useQueryClient()
  const [note, setNote] = useState('')
  const path = requestPath(request.requestId)
  const { mutate, variables, isPending, error } = useMutation({
    mutationFn: (decision: Decision) =>
      decision === 'withdraw'
        ? api(path, { method: 'DELETE' })
        : api(`${path}/${decision}`, { method: 'POST', body: { note } }),
    // A refusal may mean that the request has ended in another way, which the page then tells.
    onSettled: () => refreshData(client).then(onEnd),
  })
  const deciding = (decision: Decision): Parameters<typeof Button>[0] => ({
    busy: isPending && variables === decision,
    disabled: isPending,
    onClick: () => mutate(decision),
  })
  return (
    <div className="sticky bottom-0 z-10 mt-auto border-t bg-surface">
      <div className="mx-auto flex max-w-3xl flex-wrap justify-end gap-2 px-4 py-3 md:px-6">
        {error && variables && (
          <Notice tone="danger" className="basis-full">
            <strong className="font-semibold">{failures[variables]}</strong> {error.message}
          </Notice>
        )}
        {request.canWithdraw && <Button {...deciding('withdraw')}>Withdraw</Button>}
        {request.canDecide && (
          <>
            <Input
              aria-label="Note with your decision"
              placeholder="Add a note (optional)"
              className="min-w-0 flex-1 basis-full sm:basis-64"
              value={note}
              maxLength={MOST_NOTE_CHARACTERS}
              onChange={({ target }) => setNote(target.value)}
            />
            <Button {...deciding('reject')}>{!isPending && <X />} Reject</Button>
            <Button variant="primary" {...deciding('approve')}>
              {!isPending && <Check />} Approve
            </Button>
          </>
        )}
      </div>
    </div>
  )
}
