import {
  useInfiniteQuery,
  useQuery,
  type UseInfiniteQueryResult,
  type UseQueryResult,
} from '@tanstack/react-query'
import { api, apiItem } from '@/lib/client/requests/api'
import { queryKeys } from '@/lib/client/requests/query'
import type { QueryValues } from '@/lib/client/urls'
import type { ApprovalRequest, RequestedWrite, RequestList, RequestsReply } from '@/lib/protocol/approvals'
import { POLL_MS } from './review-count'

export const requestPath = (requestId: string): string => `/_/requests/${encodeURIComponent(requestId)}`

function usePages<Item>(
  path: string,
  query?: QueryValues,
  refetchInterval?: number,
): UseInfiniteQueryResult<Item[]> {
  return useInfiniteQuery({
    queryKey: queryKeys.activity('requests', path, query),
    queryFn: ({ pageParam: cursor, signal }) =>
      api<Pick<RequestsReply, '_meta'> & { _items: Item[] }>(path, { query: { ...query, cursor }, signal }),
    initialPageParam: undefined as string | undefined,
    getNextPageParam: (page) => page._meta.next,
    select: ({ pages }) => pages.flatMap((page) => page._items),
    refetchInterval,
  })
}

export function useRequests(list: RequestList): UseInfiniteQueryResult<ApprovalRequest[]> {
  return usePages('/_/requests', { list }, POLL_MS)
}

export function useRequestedWrites(requestId: string): UseInfiniteQueryResult<RequestedWrite[]> {
  return usePages(`${requestPath(requestId)}/writes`)
}

export function useRequest(requestId: string): UseQueryResult<ApprovalRequest> {
  return useQuery({
    queryKey: queryKeys.activity('requests', 'one', requestId),
    queryFn: ({ signal }) => apiItem<ApprovalRequest>(requestPath(requestId), { signal }),
    refetchInterval: ({ state }) => state.data?.state === 'pending' && POLL_MS,
  })
}
