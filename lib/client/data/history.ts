import {
  useInfiniteQuery,
  type QueryKey,
  type UseQueryOptions,
  type UseInfiniteQueryResult,
} from '@tanstack/react-query'
import type { ActivityEntry, HistoryReply } from '../../protocol/history.ts'
import type { AccessEntry } from '../../protocol/reveals.ts'
import { api } from '../requests/api.ts'
import { queryKeys } from '../requests/query.ts'
import { apiPath, type QueryValues } from '../urls.ts'

const PROGRESS_INTERVAL_MS = 1000

export type Entries<Entry = ActivityEntry> = UseInfiniteQueryResult<Entry[]>

function isRunning(entry: object): boolean {
  return 'state' in entry && entry.state === 'running'
}

/** Newest first, a page at a time. It keeps asking while a batch is under way. */
function useEntries<Entry extends object>(
  queryKey: QueryKey,
  path: string,
  query: QueryValues,
): Entries<Entry> {
  return useInfiniteQuery({
    queryKey,
    queryFn: ({ pageParam: cursor, signal }) =>
      api<Pick<HistoryReply, '_meta'> & { _items: Entry[] }>(path, {
        query: { limit: 30, ...query, cursor },
        signal,
      }),
    initialPageParam: undefined as string | undefined,
    getNextPageParam: (page) => page._meta.next,
    select: ({ pages }) => pages.flatMap((page) => page._items),
    refetchInterval: ({ state }) =>
      state.data?.pages.some((page) => page._items.some(isRunning)) ? PROGRESS_INTERVAL_MS : false,
  })
}

export function useHistory(name: string, key: string): Entries {
  return useEntries(queryKeys.collection(name, 'history', key), `${apiPath(name, key)}/history`, {})
}

export function useActivity(query: QueryValues): Entries {
  return useEntries(queryKeys.activity('changes', query), '/_/changes', query)
}

export function useAccessLog(query: QueryValues): Entries<AccessEntry> {
  return useEntries(queryKeys.activity('access', query), '/_/access-log', query)
}

export function changeQuery(changeId: string): UseQueryOptions<ActivityEntry> {
  return {
    queryKey: queryKeys.activity('change', changeId),
    queryFn: async () =>
      (await api<{ _item: ActivityEntry }>(`/_/changes/${encodeURIComponent(changeId)}`))._item,
  }
}

/** A single write whose hooks wrote, and which has no entry of its own, is listed as a batch without a total. */
export function isSingleWrite(entry: ActivityEntry): boolean {
  return entry.action === 'bulk' && entry.total === undefined
}

export function useTrash(collection: string | undefined): Entries {
  return useEntries(queryKeys.activity('trash', collection), '/_/trash', { collection })
}
