import type { View } from '../../access/view.ts'
import type { Collection } from '../../collections/collection.ts'
import type { Call } from '../../engine/call.ts'
import { collectionNamed } from '../../engine/collections.ts'
import { isOwnedId } from '../../engine/owned/records.ts'
import { refuseHiddenReads, resolveFilter } from '../../engine/read/named-filter.ts'
import { scopesOf } from '../../engine/read/steps.ts'
import { checkWhere, parameterShapeOf } from '../../engine/saved-filters/check.ts'
import { findSavedFilter, inputOf } from '../../engine/saved-filters/lookup.ts'
import { Refusal } from '../../errors.ts'
import type { Measure, Tile } from '../../protocol/dashboard.ts'
import type { SavedFilterInput } from '../../protocol/saved-filter.ts'
import { reach } from '../../query/reach.ts'
import { parseSort } from '../../query/sort.ts'
import { measuredField, type MeasuredField } from '../distribution/amounts.ts'
import { datedField, type DatedField } from './periods.ts'

/** What a tile names, as one caller sees it. */
export interface CheckedTile {
  collection: Collection
  view: View
  saved?: SavedFilterInput & { id: string }
  filterSort?: string
  dated?: DatedField
  measured?: MeasuredField
}

/** Refuses a tile that names what has gone, or what the caller may not see. It reads none of the documents. */
export async function checkTile(call: Call, tile: Tile): Promise<CheckedTile> {
  const collection = collectionNamed(call, tile.collection)
  const view = checkWhere(call, collection, tile.where ?? {})
  const saved = await savedFilterOf(call, collection, tile)
  if (saved) parameterShapeOf(call, saved)
  const { declared, sort: filterSort } = await resolveFilter(call, collection, tile)
  if (declared) refuseHiddenReads(declared, view)
  if (tile.kind === 'table') {
    parseSort(tile.sort, view)
    for (const column of tile.columns ?? []) reach(view, column, scopesOf(call))
    return { collection, view, saved, filterSort }
  }
  if (tile.kind === 'breakdown') reach(view, tile.field, scopesOf(call))
  const measure = measureOf(tile)
  return {
    collection,
    view,
    saved,
    dated: tile.period && datedField(view, tile.period),
    measured: measure && measuredField(view, measure),
  }
}

function measureOf(tile: Tile): { kind: Measure; field: string } | undefined {
  if (tile.kind === 'trend') return tile.measure
  return tile.kind === 'sum' || tile.kind === 'average' ? tile : undefined
}

async function savedFilterOf(
  call: Call,
  collection: Collection,
  { filter }: Tile,
): Promise<CheckedTile['saved']> {
  if (filter === undefined || collection.filters.has(filter)) return undefined
  const record = await findSavedFilter(call, collection, filter)
  if (!record && isOwnedId(filter))
    throw new Refusal('bad_query', 'Its saved filter has been deleted, or is not shared with you.')
  return record && { ...inputOf(record), id: String(record._id) }
}
