import type { Table } from '@/components/table/use-table'
import { canKeep } from '@/lib/client/data/manifest'
import { NO_FILTER, type TableView } from '@/lib/client/table/table-view'
import type { JsonObject } from '@/lib/protocol/json'
import type { Manifest } from '@/lib/protocol/manifest'
import type { SavedFilter } from '@/lib/protocol/saved-filter'
import { allOf } from '../filter-tree'
import { parametersIn } from '../placeholders'

/** Unpacks an active saved filter into the URL, where the builder can change it. */
export function viewForEditing(saved: SavedFilter, view: TableView): TableView {
  const { q, search } = (view.q ?? view.search) ? view : saved
  return {
    filter: undefined,
    editing: saved._id,
    where: view.where ? allOf(saved.where, view.where) : saved.where,
    q,
    search,
  }
}

/** A saved filter takes its sort and columns with it. */
export function viewWithoutActiveFilter({ activeFilter }: Table): TableView {
  return { ...NO_FILTER, ...(activeFilter.saved && { sort: undefined, columns: undefined }) }
}

/** A declared filter is code, so a view that runs one has no conditions to keep. */
export function canSave({ view, activeFilter, rows }: Table, manifest: Manifest): boolean {
  return canKeep(manifest) && !rows.isError && (!view.filter || Boolean(activeFilter.saved))
}

/** New conditions, with the values of the parameters that they and the active filter still use. */
export function viewWithWhere(
  view: TableView,
  where: JsonObject | undefined,
  values = view.params,
): TableView {
  const stale = parametersIn(view.where)
  const used = parametersIn(where)
  const belongsToRunning = (name: string): boolean =>
    Boolean(view.filter) && name in (view.params ?? {}) && !stale.includes(name)
  const kept = Object.entries({ ...view.params, ...values }).filter(
    ([name]) => used.includes(name) || belongsToRunning(name),
  )
  return {
    where,
    params: kept.length > 0 || (view.filter && view.params) ? Object.fromEntries(kept) : undefined,
  }
}
