import { keepPreviousData, useQuery, type UseQueryResult } from '@tanstack/react-query'
import { useMemo } from 'react'
import type { LeafPath } from '@/components/fields/leaf-paths'
import { type ActiveFilter, useActiveFilter } from '@/components/filters/use-active-filter'
import { useLazyOverlay } from '@/lib/client/browser/lazy-overlay'
import { rowsQuery, useCount } from '@/lib/client/table/rows'
import type { FilterParams, TableQuery } from '@/lib/client/table/table-query'
import type { TableView } from '@/lib/client/table/table-view'
import type { CollectionManifest } from '@/lib/protocol/manifest'
import type { CountReply, ListReply } from '@/lib/protocol/replies'
import { type TableFields, tableFieldsOf } from './columns/table-fields'
import { type Columns, useColumns } from './columns/use-columns'
import { useReachedCells } from './columns/use-reached-cells'
import { type RowSelection, useSelection } from './toolbar/use-selection'
import type { ChangeView, ViewState } from './use-table-view'

export type BulkAction = 'edit' | 'delete' | { operation: string }
/** For a dashboard: the count of the rows, or their chart of a field. */
export type Pin = { kind: 'count' } | { kind: 'trend' | 'breakdown'; leaf: LeafPath }
export type TableDialog =
  'import' | 'export' | 'save' | 'copy' | 'deleteFilter' | 'parameters' | { bulk: BulkAction } | { pin: Pin }

/** Everything that the parts of a table page share. */
export interface Table {
  collection: CollectionManifest
  fields: TableFields
  view: TableView
  /** The URL's query string. */
  search: string
  change: ChangeView
  activeFilter: ActiveFilter
  matching: FilterParams
  query: TableQuery
  columns: Columns
  rows: UseQueryResult<ListReply>
  /** The rows to show: while another page loads, still the one before. */
  page?: ListReply
  /** The server has accepted this view, and `page` is its page. */
  settled: boolean
  total?: Pick<CountReply, 'total' | 'estimated'>
  selection: RowSelection
  dialog?: TableDialog
  setDialog(dialog: TableDialog | undefined): void
  /** A new one each time the filter builder is asked for. `path` is a field to start a condition on. */
  builder?: { path?: string }
  openBuilder(path?: string): void
  closeBuilder(): void
  showsInsights: boolean
  toggleInsights(): void
}

export function useTable(collection: CollectionManifest, { view, search, change }: ViewState): Table {
  const fields = useMemo(() => tableFieldsOf(collection.shape), [collection.shape])
  const { where, q, filter, params, sort } = view
  const matching = { where, q, search: view.search, filter, params }
  const activeFilter = useActiveFilter(collection, view)
  const chosen = useColumns(collection, fields, view, change)

  // The page before stays until this one is here.
  const rows = useQuery({
    ...rowsQuery(collection.name, search),
    placeholderData: keepPreviousData,
    enabled: activeFilter.ready,
  })
  const page = activeFilter.ready && !rows.isError ? rows.data : undefined
  const columns = { ...chosen, shown: useReachedCells(collection.name, chosen.shown, page) }
  const settled = Boolean(page) && !rows.isPlaceholderData
  const isOnlyPage = settled && !view.cursor && !view.page && !page?._meta.next
  const count = useCount(collection.name, matching, settled && !isOnlyPage)
  const total = page && isOnlyPage ? { total: page._items.length, estimated: false } : page && count.data
  const selection = useSelection(matching, page?._display?.map(({ key }) => key) ?? [])

  const query = { ...matching, sort, columns: columns.paths }
  const [dialog, setDialog] = useLazyOverlay<TableDialog>()
  const [builder, setBuilder] = useLazyOverlay<Table['builder']>()
  const [showsInsights = false, setShowsInsights] = useLazyOverlay<true>()
  return {
    collection,
    fields,
    view,
    search,
    change,
    activeFilter,
    matching,
    query,
    columns,
    rows,
    page,
    settled,
    total,
    selection,
    dialog,
    setDialog,
    builder,
    openBuilder: (path) => setBuilder({ path }),
    closeBuilder: () => setBuilder(undefined),
    showsInsights,
    toggleInsights: () => setShowsInsights(showsInsights ? undefined : true),
  }
}
