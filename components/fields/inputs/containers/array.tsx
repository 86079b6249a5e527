import { Plus } from 'lucide-react'
import { use, useMemo, useRef, useState, type ReactNode } from 'react'
import { flushSync } from 'react-dom'
import { Button } from '@/components/ui/button'
import type { Json } from '@/lib/protocol/json'
import type { ArrayShape } from '@/lib/protocol/shape'
import { continuing, identityOf, withItem, withItemMoved } from '../../identity'
import { isContainer, type Value } from '../../json'
import { blankOf, layoutOf } from '../../kinds'
import { focusInside } from '../focus'
import { FormScopeContext } from '../form-scope'
import { useStableCallback } from '../hooks'
import type { InputProps } from '../input-props'
import { ItemTable, useRow } from './item-table'
import { ListItem } from './list-item'
import { Pager, usePages } from './pages'

/** The items of a longer list start folded. */
const OPEN_ITEMS = 3

export function ListInput({
  shape,
  value,
  onChange,
  label,
  pointer,
  readOnly,
  parts,
  adder,
}: InputProps<ArrayShape> & { adder?: ReactNode }): ReactNode {
  const items = Array.isArray(value) ? value : []
  const { stored } = use(FormScopeContext)
  const frame = useRef<HTMLDivElement>(null)
  const pages = usePages(value, Object.keys(items), pointer)
  const [startsOpen] = useState(items.length <= OPEN_ITEMS)
  const [toggled, setToggled] = useState(new Map<number, boolean>())
  const row = useRow(frame, shape.items, items, readOnly)
  // Free-form items change between one input and a group, so they have no heading to fold under.
  const folds = !row && layoutOf(shape.items) === 'group' && isContainer(blankOf(shape.items))

  function isOpen(index: number): boolean {
    const item = items[index]
    if (!isContainer(item) || pages.faulty.has(String(index))) return true
    return toggled.get(identityOf(item)) ?? (startsOpen || (stored.size > 0 && !stored.has(identityOf(item))))
  }

  function setOpen(item: Value, open: boolean): void {
    if (isContainer(item) && toggled.get(identityOf(item)) !== open)
      setToggled(new Map(toggled).set(identityOf(item), open))
  }

  /** Renders the new list at once, so that the focus can follow an item. */
  function show(next: Json[], index: number): Element | null | undefined {
    flushSync(() => {
      onChange(next)
      pages.reveal(Math.max(0, index))
    })
    return frame.current?.querySelector('ol')?.querySelector(`:scope > [data-index="${index}"]`)
  }

  function add(): void {
    const item = blankOf(shape.items) ?? null
    setOpen(item, true)
    focusInside(show(continuing(items, [...items, item]), items.length))
  }

  const change = useStableCallback((name: string, item: Value) => {
    setOpen(item, true)
    const cleared = blankOf(shape.items) === '' ? '' : null
    onChange(withItem(items, Number(name), item === undefined ? cleared : item))
  })
  const move = useStableCallback((from: number, to: number, button?: string) => {
    if (to < 0 || to >= items.length || to === from) return
    show(withItemMoved(items, from, to), to)
      ?.querySelector<HTMLElement>(`[data-move="${button}"]`)
      ?.focus()
  })
  const remove = useStableCallback((index: number) => {
    show(continuing(items, items.toSpliced(index, 1)), Math.min(index, items.length - 2))
    frame.current
      ?.querySelector<HTMLElement>(':scope > div :is(button, input)')
      ?.focus({ preventScroll: true })
  })
  const toggle = useStableCallback((index: number) => setOpen(items[index], !isOpen(index)))
  const actions = useMemo(() => ({ change, move, remove, toggle }), [change, move, remove, toggle])

  const shown = items.slice(pages.start, pages.end).map((item, offset) => {
    const index = pages.start + offset
    return (
      <ListItem
        key={index}
        {...{ index, readOnly, actions, parts, row }}
        value={item}
        shape={shape.items}
        listLabel={label}
        listPointer={pointer}
        isLast={index === items.length - 1}
        isOpen={folds ? isOpen(index) : undefined}
      />
    )
  })

  return (
    <div ref={frame} className="space-y-2">
      {items.length > 0 &&
        (row ? (
          <ItemTable {...{ row, readOnly }}>{shown}</ItemTable>
        ) : (
          <ol className="space-y-2">{shown}</ol>
        ))}
      <div className="flex flex-wrap items-center gap-2">
        {!readOnly && adder}
        {!readOnly && !adder && (
          <Button
            size="sm"
            className="max-w-full"
            disabled={items.length >= (shape.maxItems ?? Infinity)}
            onClick={add}
          >
            <Plus className="size-3.5" /> <span className="truncate">Add to {label}</span>
          </Button>
        )}
        {items.length === 0 && (readOnly || !adder) && (
          <span className="text-faint">{value === null ? 'null' : 'No items'}</span>
        )}
        <Pager pages={pages} />
      </div>
    </div>
  )
}
