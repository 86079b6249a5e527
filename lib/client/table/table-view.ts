import type { JsonObject } from '../../protocol/json.ts'
import type { ListMeta } from '../../protocol/replies.ts'
import type { FilterParams } from './table-query.ts'
import { type QueryValues, searchOf, urls } from '../urls.ts'

/** Everything that a table's URL holds. The list's parameters keep the names that they have in the API. */
export type TableView = FilterParams & {
  sort?: string
  /** `select` in the URL. */
  columns?: string[]
  limit?: number
  page?: number
  cursor?: string
  /** Where a cursor's page starts, which the cursor does not tell. Negative counts from the end. */
  row?: number
  /** The saved filter whose conditions are being changed. */
  editing?: string
}

export function parseObject(text: string): JsonObject | undefined {
  try {
    const value: unknown = JSON.parse(text)
    return typeof value === 'object' && value && !Array.isArray(value) ? (value as JsonObject) : undefined
  } catch {
    return undefined
  }
}

export function readView(search: string): TableView {
  const given = new URLSearchParams(search)
  const text = (name: string): string | undefined => given.get(name) || undefined
  const object = (name: string): JsonObject | undefined => parseObject(given.get(name) ?? '')
  const integer = (name: string): number | undefined => Math.trunc(Number(given.get(name))) || undefined
  const columns = Object.entries(object('select') ?? {}).flatMap(([path, shown]) => (shown ? [path] : []))
  return {
    where: object('where'),
    q: text('q'),
    search: text('search'),
    filter: text('filter'),
    params: object('params'),
    sort: text('sort'),
    columns: columns.length > 0 ? columns : undefined,
    limit: integer('limit'),
    page: integer('page'),
    cursor: text('cursor'),
    row: integer('row'),
    editing: text('editing'),
  }
}

function queryOf(view: TableView): QueryValues {
  const { columns, ...query } = view
  if (!('columns' in view)) return query
  return { ...query, select: columns && Object.fromEntries(columns.map((path) => [path, 1])) }
}

export function viewUrl(name: string, view: TableView): string {
  return urls.collection(name, queryOf(view))
}

export const FIRST_PAGE = { page: undefined, cursor: undefined, row: undefined }
export const NO_FILTER = {
  where: undefined,
  q: undefined,
  search: undefined,
  filter: undefined,
  params: undefined,
  editing: undefined,
}

/** Changes the named parts and leaves the text of the others alone. Other rows start from their first page. */
export function changeSearch(search: string, change: TableView): string {
  const sameRows = Object.keys(change).every((part) => part === 'columns')
  const given = Object.fromEntries(new URLSearchParams(search))
  return searchOf({ ...given, ...(!sameRows && FIRST_PAGE), ...queryOf(change) })
}

/** Where a page starts: counted from 1, or back from the end when negative. A bare cursor does not tell. */
export function startOf(view: TableView, { previous, limit }: ListMeta): number | undefined {
  if (!view.cursor) return ((view.page ?? 1) - 1) * limit + 1
  return previous ? view.row : 1
}

const lastSearches = new Map<string, string>()

export function rememberTableSearch(name: string, search: string): void {
  lastSearches.set(name, search)
}

/** The table as it was last seen in this visit, for a link that leads back to it. */
export function lastTableUrl(name: string): string {
  const search = lastSearches.get(name)
  return urls.collection(name) + (search ? `?${search}` : '')
}
