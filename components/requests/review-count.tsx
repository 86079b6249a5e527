import { useQuery } from '@tanstack/react-query'
import type { ReactNode } from 'react'
import { api } from '@/lib/client/requests/api'
import { queryKeys } from '@/lib/client/requests/query'

/** Others ask and decide meanwhile. A hidden tab does not poll. */
export const POLL_MS = 30_000

/** How many requests the caller could decide. The server counts no further than 100. */
export function ReviewCount(): ReactNode {
  const { data: { total = 0 } = {} } = useQuery({
    queryKey: queryKeys.activity('requests', 'count'),
    queryFn: () => api<{ total: number }>('/_/requests/count'),
    refetchInterval: POLL_MS,
  })
  if (total === 0) return null
  return (
    <span className="ml-auto min-w-5 rounded-full bg-accent px-1.5 text-center text-xs/5 font-medium text-on-accent tabular-nums">
      {total > 99 ? '99+' : total}
      <span className="sr-only"> waiting</span>
    </span>
  )
}
