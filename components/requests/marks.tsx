import { clsx } from 'clsx'
import { KeyRound } from 'lucide-react'
import type { ReactNode } from 'react'
import { actionStyles, AgentBadge } from '@/components/history/entry-summary'
import { Badge, tones, type Tone } from '@/components/ui/badge'
import type { ApprovalRequest, RequestState } from '@/lib/protocol/approvals'

const states: Record<RequestState, [string, Tone]> = {
  pending: ['Waiting', 'warning'],
  applied: ['Approved', 'success'],
  rejected: ['Rejected', 'danger'],
  withdrawn: ['Withdrawn', 'neutral'],
  stale: ['Out of date', 'neutral'],
}

export function isPartlyApplied(request: ApprovalRequest): boolean {
  if (!('summary' in request)) return false
  return request.state === 'applied' ? request.summary.failed > 0 : Boolean(request.appliedSoFar)
}

export function StateBadge({ request }: { request: ApprovalRequest }): ReactNode {
  const [label, tone] = isPartlyApplied(request)
    ? ['Partly applied', 'warning' as const]
    : states[request.state]
  return (
    <Badge tone={tone} className="shrink-0">
      {label}
    </Badge>
  )
}

export function ActionIcon({ action }: Pick<ApprovalRequest, 'action'>): ReactNode {
  const { icon: Icon, tone } = actionStyles[action]
  return (
    <span className={clsx('grid size-7 shrink-0 place-items-center rounded-full', tones[tone])}>
      <Icon className="size-3.5" />
    </span>
  )
}

/** Tells the approver that a program asked, and not a person. */
export function ProgramBadge({ request }: { request: ApprovalRequest }): ReactNode {
  if (request.askedBy.isAgent) return <AgentBadge />
  if (request.askedBy.kind !== 'key') return null
  return (
    <Badge tone="violet">
      <KeyRound /> API key
    </Badge>
  )
}
