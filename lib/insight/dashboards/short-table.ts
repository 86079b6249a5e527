import { text } from 'node:stream/consumers'
import type { Call } from '../../engine/call.ts'
import { permit } from '../../engine/permit.ts'
import { firstOrderOf } from '../../engine/read/first-order.ts'
import { listDocuments } from '../../engine/read/list.ts'
import type { ReadQuery } from '../../engine/read/query.ts'
import { scopesOf } from '../../engine/read/steps.ts'
import type { Tile, TileResult } from '../../protocol/dashboard.ts'
import type { ListReply } from '../../protocol/replies.ts'
import { canReach } from '../../query/reach.ts'
import type { CheckedTile } from './check.ts'

const USUAL_ROWS = 5

export async function shortTable(
  call: Call,
  { collection, view, saved, filterSort }: CheckedTile,
  tile: Extract<Tile, { kind: 'table' }>,
  query: ReadQuery,
): Promise<Omit<Extract<TileResult, { kind: 'table' }>, 'rows' | 'notes'>> {
  const columns = tile.columns ?? saved?.columns?.filter((path) => canReach(view, path, scopesOf(call)))
  const select = columns?.length ? Object.fromEntries(columns.map((path) => [path, 1])) : undefined
  const firstOrder = (): Promise<string | undefined> =>
    firstOrderOf(call, collection, permit(call, collection, 'list'))
  const sort = tile.sort ?? (filterSort ? saved?.sort : await firstOrder())
  const limit = Math.min(tile.limit ?? USUAL_ROWS, call.runtime.limits.pageSize)
  const list = listDocuments(call, collection, { ...query, select, sort, limit, display: true, brief: true })
  const { _items, _display = [], _meta }: ListReply = JSON.parse(await text(list))
  return { kind: 'table', columns, sort, items: _items, display: _display, total: _meta.total ?? 0 }
}
