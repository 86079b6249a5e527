import { clsx } from 'clsx'
import { type PointerEvent, type ReactNode, useRef, useState } from 'react'
import { alignsRight } from '@/components/fields/kinds'
import { ColumnMenu } from './column-menu'
import { directionOf, SortButton } from './sort-button'
import type { Column } from './use-columns'
import type { Table } from '../use-table'

const DRAG_TYPE = 'application/x-fieldbook-column'
const NARROWEST = 72
const WIDEST = 1200

interface HeaderCellProps {
  table: Table
  column: Column
  index: number
  /** The width while its edge is being dragged; undefined when the drag ends. */
  onStretch: (width: number | undefined) => void
}

export function HeaderCell({ table, column, index, onStretch }: HeaderCellProps): ReactNode {
  const { columns } = table
  const { path, label, field, width } = column
  const cell = useRef<HTMLTableCellElement>(null)
  const [isDropTarget, setDropTarget] = useState(false)
  const right = field && alignsRight(field.shape)
  const widthPlus = (extra: number): number =>
    Math.round(Math.min(WIDEST, Math.max(NARROWEST, (cell.current?.offsetWidth ?? 0) + extra)))

  function stretch(event: PointerEvent<HTMLElement>): void {
    if (!event.currentTarget.hasPointerCapture(event.pointerId)) return
    onStretch(widthPlus(event.clientX - (cell.current?.getBoundingClientRect().right ?? 0)))
  }

  return (
    <th
      ref={cell}
      scope="col"
      aria-label={label}
      aria-sort={directionOf(table, path)}
      style={{ width, minWidth: width, maxWidth: width }}
      className={clsx(
        'group/header relative h-9 border-b px-3 font-medium',
        isDropTarget ? 'bg-accent-soft' : 'bg-canvas',
      )}
      onDragOver={(event) => {
        if (!event.dataTransfer.types.includes(DRAG_TYPE)) return
        event.preventDefault()
        setDropTarget(true)
      }}
      onDragLeave={() => setDropTarget(false)}
      onDrop={(event) => {
        setDropTarget(false)
        columns.move(event.dataTransfer.getData(DRAG_TYPE), index)
      }}
    >
      <div
        draggable
        onDragStart={(event) => event.dataTransfer.setData(DRAG_TYPE, path)}
        className={clsx('flex items-center gap-0.5', right && '-mr-0.5 justify-end')}
      >
        <SortButton table={table} column={column} />
        <ColumnMenu
          table={table}
          column={column}
          index={index}

          onWiden={(extra) => columns.resize(path, widthPlus(extra))}
        />
      </div>
      <span
        title="Drag to resize. Double-click to fit."
        className="absolute inset-y-0 right-0 w-2 cursor-col-resize touch-none border-r-2 border-transparent group-hover/header:border-line-strong hover:border-accent"
        onPointerDown={(event) => event.currentTarget.setPointerCapture(event.pointerId)}
        onPointerMove={stretch}
        onLostPointerCapture={() => onStretch(undefined)}
        onDoubleClick={() => columns.resize(path, undefined)}
      />
    </th>
  )
}
