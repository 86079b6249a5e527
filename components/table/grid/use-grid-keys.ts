import type { KeyboardEvent } from 'react'
import { useHotkey } from '@/lib/client/browser/hotkey'
import { cellAt, type CellPlace, focusRows, placeOf } from './grid-focus'
import type { Table } from '../use-table'

const steps: Record<string, [rows: number, columns: number]> = {
  arrowdown: [1, 0],
  j: [1, 0],
  arrowup: [-1, 0],
  k: [-1, 0],
  arrowleft: [0, -1],
  arrowright: [0, 1],
  pagedown: [10, 0],
  pageup: [-10, 0],
  home: [-Infinity, 0],
  end: [Infinity, 0],
}

interface GridActions {
  open(row: number): void
  edit(place: CellPlace): void
  showMenu(row: number, anchor: HTMLElement | null): void
}

const clamp = (value: number, length: number): number => Math.max(0, Math.min(length - 1, value))

/** The keys of a focused cell. Focus is the highlight, and is apart from the selection. */
export function useGridKeys(
  { page, columns, selection }: Table,
  actions: GridActions,
): (event: KeyboardEvent) => void {
  const keys = page?._display?.map(({ key }) => key) ?? []
  useHotkey('j', focusRows)
  useHotkey('k', focusRows)
  useHotkey('escape', selection.clear)

  function actionFor(event: KeyboardEvent, place: CellPlace): (() => void) | undefined {
    const pressed = event.key.toLowerCase()
    if (event.ctrlKey || event.metaKey) return pressed === 'a' ? () => selection.set(keys, true) : undefined
    const step = steps[pressed]
    if (step) {
      const row = clamp(place.row + step[0], keys.length)
      return () => {
        if (event.shiftKey)
          selection.set(keys.slice(Math.min(row, place.row), Math.max(row, place.row) + 1), true)
        cellAt({ row, column: clamp(place.column + step[1], columns.paths.length) })?.focus()
      }
    }
    if (pressed === 'e' || pressed === 'f2') return () => actions.edit(place)
    if (pressed === '.') return () => actions.showMenu(place.row, cellAt(place))
    // A link or a button inside the cell keeps its own Enter and Space.
    const onCell = event.target === cellAt(place)
    if (pressed === 'x' || (pressed === ' ' && onCell))
      return () => selection.toggle(keys[place.row] ?? '', event.shiftKey)
    return pressed === 'enter' && onCell ? () => actions.open(place.row) : undefined
  }

  return (event) => {
    const place = placeOf(event.target)
    const action = place && !event.altKey && actionFor(event, place)
    if (!action) return
    event.preventDefault()
    action()
  }
}
