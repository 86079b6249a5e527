import {
  keepPreviousData,
  type QueryFunction,
  type QueryKey,
  useQuery,
  useQueryClient,
  type UseQueryResult,
} from '@tanstack/react-query'
import type { CountReply, ListReply } from '../protocol/replies.ts'
import { api } from './api.ts'
import { rowsSearch } from './first-requests.ts'
import { formatNumber } from './format.ts'
import { queryKeys } from './query.ts'
import type { Matching } from './table-query.ts'
import { apiPath } from './urls.ts'

function rowsQuery(
  name: string,
  pageSearch: string,
): { queryKey: QueryKey; queryFn: QueryFunction<ListReply> } {
  const search = rowsSearch(pageSearch)
  return {
    queryKey: queryKeys.collection(name, 'rows', search),
    queryFn: ({ signal }) => api<ListReply>(apiPath(name) + search, { signal }),
  }
}

/** One page, without its total. The page before stays until this one is here. */
export function useRows(name: string, pageSearch: string, enabled: boolean): UseQueryResult<ListReply> {
  return useQuery({ ...rowsQuery(name, pageSearch), placeholderData: keepPreviousData, enabled })
}

/** For a link to a table, so that its rows and its page are fetched side by side. */
export function usePrefetchRows(): (name: string) => void {
  const client = useQueryClient()
  return (name) => void client.prefetchQuery(rowsQuery(name, ''))
}

export function useCount(name: string, matching: Matching, enabled = true): UseQueryResult<CountReply> {
  return useQuery({
    queryKey: queryKeys.collection(name, 'count', matching),
    queryFn: ({ signal }) => api<CountReply>(`/_/count${apiPath(name)}`, { query: matching, signal }),
    enabled,
  })
}

export async function countExactly(name: string, matching: Matching): Promise<number> {
  return (await api<CountReply>(`/_/count${apiPath(name)}`, { query: { ...matching, exact: true } })).total
}

export function formatTotal({ total, estimated }: Pick<CountReply, 'total' | 'estimated'>): string {
  return `${estimated ? 'about ' : ''}${formatNumber(total)}`
}
