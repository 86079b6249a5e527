import { clsx } from 'clsx'
import dynamic from 'next/dynamic'
import { useRouter } from 'next/navigation'
import { type MouseEvent, type ReactNode, useState } from 'react'
import { Checkbox } from '@/components/ui/checkbox'
import { Skeleton } from '@/components/ui/skeleton'
import { useLazyOverlay } from '@/lib/client/browser/lazy-overlay'
import { leaveTrail } from '@/lib/client/table/trail'
import { urls } from '@/lib/client/urls'
import type { EditedCell } from './cell-editor'
import { useDensity } from './density'
import { cellAt, type CellPlace, placeOf } from './grid-focus'
import { HeaderCell } from '../columns/header-cell'
import { hasRowMenu, isEditable, Row } from './row'
import type { MenuRow } from './row-menu'
import { useGridKeys } from './use-grid-keys'
import { useScrollRestoration } from './use-scroll-restoration'
import type { Table } from '../use-table'

const CellEditor = dynamic(() => import('./cell-editor'))
const RowMenu = dynamic(() => import('./row-menu'))

function SkeletonRows({ columns }: { columns: number }): ReactNode {
  return Array.from({ length: 12 }, (_row, row) => (
    <tr key={row} aria-hidden className="*:border-b">
      <td />
      {Array.from({ length: columns }, (_column, column) => (
        <td key={column} className="px-3">
          <Skeleton className={(row + column) % 3 ? 'h-3.5 w-2/3' : 'h-3.5 w-2/5'} />
        </td>
      ))}
      <td />
    </tr>
  ))
}

/** `children` show under the header, in place of rows. */
export function Grid({ table, children }: { table: Table; children: ReactNode }): ReactNode {
  const { collection, columns, page, rows, selection, activeFilter } = table
  const router = useRouter()
  const [density] = useDensity()
  const [active, setActive] = useState<CellPlace>({ row: 0, column: 0 })
  const [edited, setEdited] = useLazyOverlay<EditedCell>()
  const [menuRow, setMenuRow] = useLazyOverlay<MenuRow>()
  const [stretched, setStretched] = useState<{ path: string; width: number }>()
  const scroller = useScrollRestoration(table)
  const displays = page?._display ?? []
  const keys = displays.map(({ key }) => key)
  const shown = stretched
    ? columns.shown.map((column) => (column.path === stretched.path ? { ...column, ...stretched } : column))
    : columns.shown
  const selectedHere = keys.filter(selection.has).length
  const tabStop = {
    row: Math.min(active.row, keys.length - 1),
    column: Math.min(active.column, shown.length - 1),
  }

  const markTrail = (): void => leaveTrail(collection.name, { search: table.search, keys })

  function open(key = '', inNewTab = false): void {
    const href = urls.document(collection.name, key)
    markTrail()
    if (inNewTab) window.open(href, '_blank', 'noopener')
    else router.push(href)
  }

  function edit(place: CellPlace): void {
    const [column, item, display, anchor] = [
      shown[place.column],
      page?._items[place.row],
      displays[place.row],
      cellAt(place),
    ]
    if (column?.field && item && display && anchor && isEditable(collection, column, display))
      setEdited({ field: column.field, item, display, anchor })
  }

  function showMenu(row: number, anchor: HTMLElement | null): void {
    const key = keys[row]
    if (key === undefined || !anchor || !hasRowMenu(collection)) return
    setActive({ ...active, row })
    setMenuRow({ key, anchor })
  }

  function onClick(event: MouseEvent): void {
    const target = event.target as Element
    const row = Number(target.closest<HTMLElement>('tr')?.dataset.row)
    const action = target.closest<HTMLElement>('[data-action]')?.dataset.action
    const place = placeOf(target)
    if (keys[row] === undefined) return
    if (action === 'edit' && place) edit(place)
    else if (action === 'menu') showMenu(row, target.closest('button'))
    else if (action === 'open') markTrail()
    else if (target.closest('a, button')) return
    else if (action === 'select' || event.shiftKey) selection.toggle(keys[row], event.shiftKey)
    else if (!getSelection()?.toString()) open(keys[row], event.ctrlKey || event.metaKey)
  }

  function stretch(path: string, width: number | undefined): void {
    if (width === undefined && stretched) columns.resize(path, stretched.width)
    setStretched(width === undefined ? undefined : { path, width })
  }

  const onKeyDown = useGridKeys(table, { open: (row) => open(keys[row]), edit, showMenu })
  const isLoading = !page && !rows.isError && !activeFilter.asking && !activeFilter.problem

  return (
    <div
      {...scroller}
      className={clsx('relative isolate min-h-0 flex-1 basis-0 overflow-auto', selection.value && 'pb-16')}
    >
      <table
        aria-label={collection.pluralTitle}
        aria-busy={isLoading || rows.isPlaceholderData}
        className={clsx('w-full border-separate border-spacing-0 text-left', density.rows)}
      >
        <thead className="sticky top-0 z-2 text-xs text-muted">
          <tr>
            <th scope="col" className="sticky left-0 z-1 w-9 border-b bg-canvas pr-1 pl-4 md:w-11 md:pl-6">
              <Checkbox
                aria-label="Select this page"
                disabled={keys.length === 0}
                checked={selectedHere > 0 && selectedHere === keys.length}
                mixed={selectedHere > 0 && selectedHere < keys.length}
                onChange={(event) => selection.set(keys, event.target.checked)}
              />
            </th>
            {shown.map((column, index) => (
              <HeaderCell
                key={column.path}
                table={table}
                column={column}
                index={index}

                onStretch={(width) => stretch(column.path, width)}
              />
            ))}
            <th
              scope="col"
              className={clsx('border-b bg-canvas', shown.some(({ width }) => !width) && 'w-10')}
            >
              <span className="sr-only">Open</span>
            </th>
          </tr>
        </thead>
        <tbody
          className={clsx(
            rows.isPlaceholderData && 'opacity-60 transition-opacity delay-200',
            edited && '[&_td[tabindex="0"]]:outline-2 [&_td]:outline-accent',
          )}
          onClick={onClick}
          onKeyDown={onKeyDown}
          onFocus={(event) => setActive(placeOf(event.target) ?? active)}
          onMouseDown={(event) => event.shiftKey && event.preventDefault()}
        >
          {isLoading && <SkeletonRows columns={shown.length} />}
          {displays.map((display, index) => (
            <Row
              key={display.key}
              collection={collection}
              columns={shown}
              item={page?._items[index] ?? {}}
              display={display}
              index={index}
              selected={selection.has(display.key)}
              activeColumn={index === tabStop.row ? tabStop.column : undefined}
            />
          ))}
        </tbody>
      </table>
      <div className="sticky left-0">{children}</div>
      {edited && <CellEditor table={table} cell={edited} onClose={() => setEdited(undefined)} />}
      {menuRow && (
        <RowMenu
          key={menuRow.key}
          collection={collection}
          row={menuRow}
          onOpen={() => open(menuRow.key)}
          onClose={() => setMenuRow(undefined)}
        />
      )}
    </div>
  )
}
