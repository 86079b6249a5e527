import { clsx } from 'clsx'
import { ArrowDown, ArrowUp } from 'lucide-react'
import type { ReactNode } from 'react'
import { readSort, writeSort } from '@/lib/protocol/names'
import { cycleSort, whyUnsortable } from './sorting'
import type { Column } from './use-columns'
import type { Table } from '../use-table'

/** For `aria-sort`. */
export function directionOf({ view }: Table, path: string): 'ascending' | 'descending' | undefined {
  const key = readSort(view.sort).find((other) => other.path === path)
  return key && (key.descending ? 'descending' : 'ascending')
}

export function SortButton({ table, column }: { table: Table; column: Column }): ReactNode {
  const { view, change } = table
  const { path, label } = column
  const obstacle = whyUnsortable(column)
  const keys = readSort(view.sort)
  const key = keys.find((other) => other.path === path)
  const Arrow = key?.descending ? ArrowDown : ArrowUp
  return (
    <button
      type="button"
      disabled={obstacle !== undefined}
      title={obstacle ?? 'Sort. Shift-click adds to the sort.'}
      className={clsx(
        'flex h-7 min-w-0 items-center gap-1 rounded not-disabled:hover:text-ink',
        key && 'text-ink',
      )}
      onClick={(event) => change({ sort: writeSort(cycleSort(keys, path, event.shiftKey)) })}
    >
      <span className="truncate">{label}</span>
      {key && (
        <span aria-hidden className="flex items-center text-accent">
          <Arrow className="size-3.5" />
          {keys.length > 1 && keys.indexOf(key) + 1}
        </span>
      )}
    </button>
  )
}
