import { useQueries, type UseQueryResult } from '@tanstack/react-query'
import { useCallback } from 'react'
import { api } from '@/lib/client/requests/api'
import { queryKeys } from '@/lib/client/requests/query'
import { apiPath } from '@/lib/client/urls'
import type { ListReply } from '@/lib/protocol/replies'
import type { Column, ReachedCells } from './use-columns'

/** So many ids fit into any URL. */
const IDS_IN_A_REQUEST = 100

async function fetchCells(
  name: string,
  path: string,
  ids: string[],
  signal: AbortSignal,
): Promise<ReachedCells> {
  const cells: ReachedCells = new Map()
  for (let first = 0; first < ids.length; first += IDS_IN_A_REQUEST) {
    const some = ids.slice(first, first + IDS_IN_A_REQUEST)
    const query = {
      ids: some,
      select: { [path]: 1 },
      limit: some.length,
      count: false,
      display: true,
      brief: true,
    }
    const { _items, _display = [] } = await api<ListReply>(apiPath(name), { query, signal })
    _display.forEach((display, row) => cells.set(display.key, { item: _items[row] ?? {}, display }))
  }
  return cells
}

/** Each column through a reference is read by itself, after the rows, so one that is refused leaves the rest standing. */
export function useReachedCells(
  name: string,
  columns: Column[],
  page: Pick<ListReply, '_display'> | undefined,
): Column[] {
  const ids = page?._display?.map(({ key }) => key) ?? []
  const combine = useCallback(
    (results: UseQueryResult<ReachedCells>[]): Column[] => {
      const waiting = [...results]
      return columns.map((column) => {
        const result = column.field?.hops ? waiting.shift() : undefined
        return result ? { ...column, cells: result.data, failure: result.error?.message } : column
      })
    },
    [columns],
  )
  return useQueries({
    queries: columns
      .filter(({ field }) => field?.hops)
      .map(({ path }) => ({
        queryKey: queryKeys.collection(name, 'reached', path, ids),
        queryFn: ({ signal }: { signal: AbortSignal }) => fetchCells(name, path, ids, signal),
      })),
    combine,
  })
}
