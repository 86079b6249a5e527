import {
  keepPreviousData,
  useMutation,
  useQuery,
  useQueryClient,
  type UseMutationResult,
  type UseQueryResult,
} from '@tanstack/react-query'
import type { AdviceReply, IndexReply, IndexStatus, Distribution } from '../../protocol/insight.ts'
import type { IndexSummary } from '../../protocol/manifest.ts'
import { api, apiItem, apiItems } from '../requests/api.ts'
import { queryKeys } from '../requests/query.ts'
import type { FilterParams, TableQuery } from '../table/table-query.ts'
import { apiPath } from '../urls.ts'

export function useDistribution(
  name: string,
  field: string,
  matching: FilterParams,
): UseQueryResult<Distribution> {
  const { where, q, search, filter, params } = matching
  const { timeZone } = Intl.DateTimeFormat().resolvedOptions()
  const query = { field, timeZone, where, q, search, filter, params }
  return useQuery({
    queryKey: queryKeys.collection(name, 'distribution', query),
    queryFn: ({ signal }) => apiItem<Distribution>(`/_/insights${apiPath(name)}`, { query, signal }),
    placeholderData: keepPreviousData,
  })
}

export function useIndexAdvice(name: string, table: TableQuery): UseQueryResult<AdviceReply> {
  const { where, filter, params, sort } = table
  const query = { where, filter, params, sort }
  return useQuery({
    queryKey: ['indexes', name, 'advice', query],
    queryFn: ({ signal }) =>
      api<AdviceReply>(`/_/indexes${apiPath(name)}/advice`, {
        query: { ...query, firstOrder: true },
        signal,
      }),
    enabled: Object.values(query).some(Boolean),
    // Asking runs the slow query once more.
    staleTime: Infinity,
  })
}

export function useIndexes(name: string): UseQueryResult<IndexStatus[]> {
  return useQuery({
    queryKey: ['indexes', name],
    queryFn: () => apiItems<IndexStatus>(`/_/indexes${apiPath(name)}`),
  })
}

/** What building an index would do. */
export function useIndexPreview(name: string, keys: IndexSummary['keys']): UseQueryResult<IndexReply> {
  const sending = { method: 'POST', query: { dryRun: true }, body: { keys } } as const
  return useQuery({
    queryKey: ['index preview', name, keys],
    queryFn: () => api<IndexReply>(`/_/indexes${apiPath(name)}`, sending),
    gcTime: 0,
  })
}

export function useBuildIndex(name: string): UseMutationResult<unknown, Error, IndexSummary['keys']> {
  const client = useQueryClient()
  return useMutation({
    mutationFn: (keys) =>
      api(`/_/indexes${apiPath(name)}`, { method: 'POST', body: { keys, confirm: true } }),
    onSettled: () => client.invalidateQueries({ queryKey: ['indexes', name] }),
  })
}
