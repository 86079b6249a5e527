import { clsx } from 'clsx'
import { ArrowRight } from 'lucide-react'
import Link from 'next/link'
import type { ReactNode } from 'react'
import { alignsRight } from '@/components/fields/kinds'
import type { Column } from '@/components/table/columns/use-columns'
import { useReachedCells } from '@/components/table/columns/use-reached-cells'
import { openRow, RowLink } from '@/components/table/grid/open-row'
import { PathCell } from '@/components/table/grid/path-cell'
import { formatNumber } from '@/lib/client/format'
import type { BodyProps } from './body-props'

/** Of the collection's own columns, where the tile names none. */
export const FIRST_COLUMNS = 4

const alignment = ({ field }: Column): string => (field && alignsRight(field.shape) ? 'text-right' : '')

export function ShortTable({ title, subject, result }: BodyProps<'table'>): ReactNode {
  const { rows, items, display, total, sort } = result
  const paths = result.columns ?? subject.collection?.columns.slice(0, FIRST_COLUMNS) ?? []
  const own = paths.map((path) => {
    const field = subject.fieldAt(path)
    return { path, field, label: field?.label ?? path }
  })
  const columns = useReachedCells(rows.collection, own, { _display: display })
  if (display.length === 0) return <p className="m-auto px-4 pb-8 text-muted">No documents match.</p>
  return (
    <>
      <div className="relative flex-1 overflow-x-auto">
        <table aria-label={title} className="w-full text-left whitespace-nowrap">
          <thead className="text-xs text-faint">
            <tr className="*:h-7 *:px-2 *:font-medium *:first:pl-4">
              {columns.map((column) => (
                <th key={column.path} scope="col" className={alignment(column)}>
                  {column.label}
                </th>
              ))}
              <th scope="col" className="w-0">
                <span className="sr-only">Open</span>
              </th>
            </tr>
          </thead>
          <tbody>
            {display.map((row, index) => (
              <tr
                key={row.key}
                onClick={openRow}
                className="group/row h-9 cursor-pointer border-t *:px-2 *:first:pl-4 *:first:font-medium focus-within:bg-canvas hover:bg-canvas"
              >
                {columns.map((column) => (
                  <td key={column.path} className={clsx('max-w-52 truncate', alignment(column))}>
                    <PathCell column={column} item={items[index] ?? {}} display={row} />
                  </td>
                ))}
                <td className="pl-0!">
                  <RowLink collection={rows.collection} row={row} />
                </td>
              </tr>
            ))}
          </tbody>
        </table>
      </div>
      <Link
        href={subject.urlOf(rows, { ...(sort && { sort }) })}
        prefetch={false}
        className="flex h-9 shrink-0 items-center gap-1 border-t px-4 text-xs font-medium text-accent -outline-offset-2 hover:bg-canvas"
      >
        {total === 1 ? 'Open the table' : `View all ${formatNumber(total)}`}{' '}
        <ArrowRight className="size-3.5" />
      </Link>
    </>
  )
}
