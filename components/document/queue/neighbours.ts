import { changeSearch, readView, startOf } from '@/lib/client/table/table-view'
import type { Trail } from '@/lib/client/table/trail'
import type { ListReply } from '@/lib/protocol/replies'

export interface Neighbour {
  key: string
  trail: Trail
}

export interface Place {
  /** Counted from 1, or back from the end when negative. Absent where that is not known. */
  position?: number
  /** The document is no longer among the rows. */
  hasLeft: boolean
  previous?: Neighbour
  next?: Neighbour
}

interface Row {
  key: string
  search: string
}

/** Where `key` stood among `now`, going by those that were beside it. It may have left since, or moved. */
function gapOf(key: string, then: string[], now: string[]): number {
  const at = then.indexOf(key)
  const earlier = then.slice(0, at).findLast((one) => now.includes(one))
  if (earlier !== undefined) return now.indexOf(earlier) + 1
  return Math.max(0, now.indexOf(then.slice(at).find((one) => now.includes(one)) ?? ''))
}

/** Reads the trail's page again, and a page beside it if the document is at that edge or has gone from it. */
export async function placeOf(
  key: string,
  trail: Trail,
  read: (search: string) => Promise<ListReply>,
): Promise<Place> {
  const { _display: own = [], _meta: meta } = await read(trail.search)
  const start = startOf(readView(trail.search), meta)
  const index = own.findIndex((row) => row.key === key)
  const gap = gapOf(
    key,
    trail.keys,
    own.map((row) => row.key).filter((one) => one !== key),
  )
  async function beside(cursor: string | null, rows: number, isNeeded: boolean): Promise<Row[]> {
    if (!cursor || (!isNeeded && index >= 0)) return []
    const search = changeSearch(trail.search, { cursor, row: start && start + rows }).slice(1)
    return ((await read(search))._display ?? []).map((row) => ({ key: row.key, search }))
  }
  const [before, after] = await Promise.all([
    beside(meta.previous, -meta.limit, gap === 0),
    beside(meta.next, own.length, gap === own.length - 1),
  ])
  const rows = [...before, ...own.map((row) => ({ key: row.key, search: trail.search })), ...after]
  const others = rows.filter((row) => row.key !== key)
  const keys = others.map((row) => row.key)
  const isAnchored = trail.keys.some((one) => keys.includes(one))
  const at = isAnchored ? gapOf(key, trail.keys, keys) : before.filter((row) => row.key !== key).length
  const found = rows.findIndex((row) => row.key === key)
  // A document that has left stays in the trail, so that Back finds it there.
  const seen = keys.toSpliced(found < 0 ? at : found, 0, key)
  const neighbour = (row?: Row): Neighbour | undefined =>
    row && { key: row.key, trail: { search: row.search, keys: seen } }
  const isAtEnd = !meta.next && meta.previous
  const first = isAtEnd ? -own.length : start
  return {
    position: found < 0 || first === undefined ? undefined : first + found - before.length,
    hasLeft: found < 0,
    previous: neighbour(others[at - 1]),
    next: neighbour(others[at]),
  }
}
