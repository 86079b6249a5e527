import type { ReactNode } from 'react'
import { Notice } from '@/components/ui/notice'
import { useManifest } from '@/lib/client/data/manifest'
import { formatCount, formatDateTime, formatNumber } from '@/lib/client/format'
import type { ApprovalRequest } from '@/lib/protocol/approvals'

const endings = {
  applied: { verb: 'Approved', tone: 'success' },
  rejected: { verb: 'Rejected', tone: 'danger' },
  withdrawn: { verb: 'Withdrawn', tone: 'info' },
} as const

export function Note({ children }: { children?: string }): ReactNode {
  if (!children) return null
  return (
    <blockquote className="mt-2 border-l-2 border-current/30 pl-2.5 whitespace-pre-wrap wrap-anywhere">
      {children}
    </blockquote>
  )
}

/** How a request ended, or what keeps its reader from deciding it. */
function Outcome({ request }: { request: ApprovalRequest }): ReactNode {
  const { caller, readOnly } = useManifest()
  const { state, decision, reason, askedBy, canDecide, canWithdraw } = request
  if (state === 'stale')
    return (
      <Notice tone="warning">
        <strong className="font-semibold">This request is out of date, and can no longer be approved.</strong>{' '}
        {reason} If the change is still wanted, {askedBy.id === caller.id ? 'you' : askedBy.name} must ask
        again.
      </Notice>
    )
  if (state === 'pending')
    return (
      !canDecide && (
        <Notice>
          {canWithdraw
            ? 'This is your own request, so someone else must decide it.'
            : readOnly
              ? 'This server is read-only, so nothing can be decided here.'
              : askedBy.kind === 'key'
                ? 'Someone else must decide this: it was asked with a key of yours, or your role may not approve it.'
                : 'This waits for someone whose role may approve it.'}
        </Notice>
      )
    )
  const failed = state === 'applied' && 'summary' in request ? request.summary.failed : 0
  const { verb, tone } = endings[state]
  return (
    <Notice tone={failed > 0 ? 'warning' : tone}>
      <strong className="font-semibold">
        {verb} {decision && `by ${decision.by.name}`}
      </strong>
      {decision && ` on ${formatDateTime(decision.at)}`}.{' '}
      {failed > 0
        ? `It was applied in part: ${formatCount(failed, 'document')} could not be written, because a rule refused or someone made a change meanwhile.`
        : state === 'applied' && 'The change has been made.'}
      <Note>{decision?.note}</Note>
    </Notice>
  )
}

export function Standing({ request }: { request: ApprovalRequest }): ReactNode {
  return (
    <>
      <Outcome request={request} />
      {'total' in request && request.appliedSoFar !== undefined && (
        <Notice tone="warning">
          An approval made {formatNumber(request.appliedSoFar)} of these{' '}
          {formatCount(request.total, 'change')}, which stay unless they are undone in Activity.{' '}
          {request.state === 'pending' && 'If its server stopped, approving again makes the rest.'}
        </Notice>
      )}
    </>
  )
}
