import { useQuery, type UseQueryOptions, type UseQueryResult } from '@tanstack/react-query'
import type { CountReply, ListReply } from '../../protocol/replies.ts'
import { api } from '../requests/api.ts'
import { formatNumber } from '../format.ts'
import { queryKeys } from '../requests/query.ts'
import { rowsSearch, sortLocale } from './rows-search.ts'
import type { FilterParams } from './table-query.ts'
import { apiPath } from '../urls.ts'

/** One page, without its total. */
export function rowsQuery(name: string, pageSearch: string): UseQueryOptions<ListReply> {
  return {
    queryKey: queryKeys.collection(name, 'rows', rowsSearch(pageSearch)),
    queryFn: ({ signal }) =>
      api<ListReply>(apiPath(name) + rowsSearch(pageSearch, sortLocale(navigator.language)), { signal }),
    // Long enough that rows fetched ahead of their table are not fetched again.
    staleTime: 1000,
  }
}

export function useCount(name: string, matching: FilterParams, enabled = true): UseQueryResult<CountReply> {
  return useQuery({
    queryKey: queryKeys.collection(name, 'count', matching),
    queryFn: ({ signal }) => api<CountReply>(`/_/count${apiPath(name)}`, { query: matching, signal }),
    enabled,
  })
}

export async function countExactly(name: string, matching: FilterParams): Promise<number> {
  return (await api<CountReply>(`/_/count${apiPath(name)}`, { query: { ...matching, exact: true } })).total
}

export function formatTotal({ total, estimated }: Pick<CountReply, 'total' | 'estimated'>): string {
  return `${estimated ? 'about ' : ''}${formatNumber(total)}`
}
