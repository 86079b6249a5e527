import { clsx } from 'clsx'
import { ChevronFirst, ChevronLast, ChevronLeft, ChevronRight } from 'lucide-react'
import { type ReactNode, useState } from 'react'
import { IconButton } from '@/components/ui/button'
import { Select } from '@/components/ui/input'
import { formatNumber } from '@/lib/client/format'
import { useHotkey } from '@/lib/client/browser/hotkey'
import { formatTotal } from '@/lib/client/table/rows'
import { FIRST_PAGE, startOf } from '@/lib/client/table/table-view'
import type { Table } from '../use-table'

const PAGE_SIZES = [25, 50, 100, 250]

function positionOf(table: Table): string {
  const { page, total } = table
  const length = page?._items.length ?? 0
  if (length === 0) return ''
  const start = page && startOf(table.view, page._meta)
  const first = start && start < 0 ? total && total.total + start + 1 : start
  const range =
    first && first > 0
      ? `${formatNumber(first)}–${formatNumber(first + length - 1)}`
      : `${formatNumber(length)} rows`
  return total ? `${range} of ${formatTotal(total)}` : range
}

interface PagerProps {
  table: Table
  /** Names a table that is one of several on its page, and so has no keys of its own. */
  of?: string
}

/** Every step is by cursor, so the last page of a million rows costs what the first does. */
export function Pager({ table, of }: PagerProps): ReactNode {
  const { view, page, settled, change } = table
  const { next, previous, limit = view.limit ?? 50 } = page?._meta ?? {}
  const start = page && startOf(view, page._meta)
  // The URL runs ahead of the rows while a page loads.
  const [position, setPosition] = useState('')
  if ((settled || !page) && position !== positionOf(table)) setPosition(positionOf(table))

  function step(cursor: string | null | undefined, rows: number): void {
    if (settled && cursor) change({ cursor, row: start && start + rows })
  }

  const back = (): void => step(previous, -limit)
  const forward = (): void => step(next, page?._items.length ?? 0)
  useHotkey('[', () => of || back())
  useHotkey(']', () => of || forward())

  return (
    <nav
      aria-label={of ? `Pages of ${of}` : 'Pages'}
      className={clsx(
        'relative -mt-px flex h-12 shrink-0 items-center gap-1 border-t bg-surface',
        of ? 'pr-2 pl-3' : 'pr-2 pl-4 md:pr-4 md:pl-6',
      )}
    >
      <p role="status" className="mr-auto truncate text-muted tabular-nums">
        {position}
      </p>
      <Select
        aria-label="Rows on a page"
        className="mr-2 max-sm:hidden"
        value={limit}
        options={[...new Set([...PAGE_SIZES, limit])]
          .toSorted((a, b) => a - b)
          .map((value) => ({ value, label: `${value} rows` }))}
        onChange={(size) => change({ limit: size })}
      />
      <IconButton
        label="First page"
        disabled={!previous}
        onClick={() => change(FIRST_PAGE)}
        icon={ChevronFirst}
      />
      <IconButton label="Previous page" disabled={!previous} onClick={back} icon={ChevronLeft} />
      <IconButton label="Next page" disabled={!next} onClick={forward} icon={ChevronRight} />
      <IconButton
        label="Last page"
        disabled={!next}
        onClick={() => change({ cursor: 'last', row: -limit })}
        icon={ChevronLast}
      />
    </nav>
  )
}
