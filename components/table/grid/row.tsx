import { clsx } from 'clsx'
import { ChevronRight, Ellipsis, Pencil } from 'lucide-react'
import Link from 'next/link'
import { memo, type ReactNode, useState } from 'react'
import { alignsRight, layoutOf } from '@/components/fields/kinds'
import { IconButton } from '@/components/ui/button'
import { Checkbox } from '@/components/ui/checkbox'
import { urls } from '@/lib/client/urls'
import type { JsonObject } from '@/lib/protocol/json'
import type { CollectionManifest } from '@/lib/protocol/manifest'
import type { Display } from '@/lib/protocol/replies'
import { emphasisOf, isAbridged, PathCell } from './path-cell'
import type { Column } from '../columns/use-columns'

export function isEditable({ can }: CollectionManifest, { field }: Column, display: Display): boolean {
  return Boolean(
    can.patch &&
    field &&
    !field.readOnly &&
    !field.inArray &&
    field.path !== '_id' &&
    !isAbridged(field.path, display) &&
    (layoutOf(field.shape) === 'line' || field.shape.file),
  )
}

export function hasRowMenu({ operations, policy }: CollectionManifest): boolean {
  return operations.length > 0 && policy.read
}

interface RowProps {
  collection: CollectionManifest
  columns: Column[]
  item: JsonObject
  display: Display
  index: number
  selected: boolean
  /** The column of the grid's one tab stop, when that is in this row. */
  activeColumn?: number
}

/** Clicks and keys are handled by the grid, so a row renders again only when it has itself changed. */
export const Row = memo(function Row({
  collection,
  columns,
  item,
  display,
  index,
  selected,
  activeColumn,
}: RowProps): ReactNode {
  const [hovered, setHovered] = useState<number>()
  return (
    <tr
      data-row={index}
      className={clsx(
        'group/row cursor-pointer *:border-b',
        selected ? 'bg-accent-soft' : 'bg-surface focus-within:bg-canvas hover:bg-canvas',
      )}
      onPointerLeave={() => setHovered(undefined)}
    >
      <td data-action="select" className="sticky left-0 z-1 bg-inherit pr-1 pl-4 md:pl-6">
        <Checkbox aria-label={`Select ${display.label}`} tabIndex={-1} checked={selected} readOnly />
      </td>
      {columns.map((column, place) => {
        const { path, field, width, label } = column
        const right = field && alignsRight(field.shape)
        return (
          <td
            key={path}
            data-column={place}
            tabIndex={place === activeColumn ? 0 : -1}
            style={{ maxWidth: width }}
            className={clsx(
              'relative max-w-72 scroll-mt-9 scroll-ml-12 truncate px-3 -outline-offset-2',
              right && 'pr-8 text-right',
              emphasisOf(columns, place),
            )}
            onPointerEnter={(event) => event.pointerType === 'mouse' && setHovered(place)}
          >
            <PathCell column={column} item={item} display={display} />
            {hovered === place && isEditable(collection, column, display) && (
              <IconButton
                data-action="edit"
                label={`Edit ${label}`}
                variant="secondary"
                tabIndex={-1}
                className="absolute top-1/2 right-1 h-6 -translate-y-1/2 text-muted *:size-3"
                icon={Pencil}
              />
            )}
          </td>
        )
      })}
      <td className="pr-3 text-right whitespace-nowrap md:pr-5">
        {hasRowMenu(collection) && (
          <IconButton
            data-action="menu"
            label={`Actions for ${display.label}`}
            aria-haspopup="menu"
            size="sm"
            tabIndex={-1}
            className="mr-1 align-middle"
            icon={Ellipsis}
          />
        )}
        <Link
          href={urls.document(collection.name, display.key)}
          data-action="open"
          prefetch={false}
          tabIndex={-1}
          aria-label={`Open ${display.label}`}
          className="inline-flex p-1 align-middle text-line-strong group-hover/row:text-ink"
        >
          <ChevronRight className="size-3.5" />
        </Link>
      </td>
    </tr>
  )
})
