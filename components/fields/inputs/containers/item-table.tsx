import { clsx } from 'clsx'
import { useLayoutEffect, useState, type KeyboardEvent, type ReactNode, type RefObject } from 'react'
import type { Json } from '@/lib/protocol/json'
import { isSetByServer, type Field, type Shape } from '@/lib/protocol/shape'
import { layoutOf, viewOf } from '../../kinds'
import type { InputName } from '../../kinds/view'
import { Prose } from '../../prose'
import type { Row } from '../input-props'
import { isProse } from '../values/text'
import { isShown } from './object'

/** In rem, as all widths here. A wider item has a card of its own. */
const WIDEST_ROW = 44
const GRIP_AND_BUTTONS = 8
const USUAL_WIDTH = 7
const leastWidths: Partial<Record<InputName, number>> = {
  DateInput: 14,
  DateTimeTextInput: 14,
  DayInput: 9,
  LocalDateTimeInput: 22,
  MoneyInput: 14,
  NumberInput: 6,
  PointInput: 16,
  ReferenceInput: 12,
  TelephoneInput: 18,
  TextInput: 9,
  TimestampInput: 14,
  UnionInput: 16,
}

const widthOf = ({ shape }: Field): number => leastWidths[viewOf(shape).input] ?? USUAL_WIDTH

function fitsInCell(field: Field): boolean {
  const { shape, label } = field
  if (shape.kind === 'any') return isSetByServer(field)
  const isLong = shape.kind === 'text' && (shape.richText || isProse(shape, label))
  return layoutOf(shape) === 'line' && !isLong && !shape.file
}

/** The width of an element in rem, as it was when last seen. */
function useWidth(element: RefObject<HTMLElement | null>, isNeeded: boolean): number {
  const [width, setWidth] = useState(Infinity)
  useLayoutEffect(() => {
    const { current } = element
    if (!current || !isNeeded) return undefined
    function measure(): void {
      const rem = parseFloat(getComputedStyle(document.documentElement).fontSize)
      if (current?.clientWidth) setWidth(Math.floor(current.clientWidth / rem))
    }
    measure()
    const observer = new ResizeObserver(measure)
    observer.observe(current)
    return () => observer.disconnect()
  }, [element, isNeeded])
  return width
}

/** How each item of a list is laid out as a row, if its items are small objects. */
export function useRow(
  frame: RefObject<HTMLElement | null>,
  shape: Shape,
  items: Json[],
  readOnly?: boolean,
): Row | undefined {
  const isClosed = shape.kind === 'object' && !shape.open && layoutOf(shape) === 'group'
  const fields = (isClosed ? shape.fields : []).filter((field) =>
    [{}, ...items].some((item) => isShown(field, item, item, readOnly)),
  )
  const least = fields.reduce((sum, field) => sum + widthOf(field), 0)
  const isSmall = least > 0 && least <= WIDEST_ROW && fields.every(fitsInCell)
  const fits = useWidth(frame, isSmall) >= least + (readOnly ? 0 : GRIP_AND_BUTTONS)
  if (!isSmall) return undefined
  return {
    fields,
    tracks: fits ? fields.map((field) => `minmax(0,${widthOf(field)}fr)`).join(' ') : undefined,
  }
}

/** Up and Down go to the same cell of another row, from an input that has no other use for them. */
function moveBetweenRows(event: KeyboardEvent): void {
  const { key, target, altKey, ctrlKey, metaKey, shiftKey, nativeEvent } = event
  const isPlain = target instanceof HTMLInputElement && target.matches(':not([type], [role], [list])')
  if (!isPlain || altKey || ctrlKey || metaKey || shiftKey || nativeEvent.isComposing) return
  const [row, cell] = [target.closest('li'), target.closest<HTMLElement>('[data-cell]')]
  const next = { ArrowUp: row?.previousElementSibling, ArrowDown: row?.nextElementSibling }[key]
  if (!next || !cell) return
  event.preventDefault()
  const input = next.querySelector<HTMLInputElement>(
    `[data-cell="${CSS.escape(cell.dataset.cell ?? '')}"] input`,
  )
  input?.focus()
  input?.select()
}

interface ItemTableProps {
  row: Row
  readOnly?: boolean
  children: ReactNode
}

/** Headings and help are said once here. Each cell keeps its own for a screen reader. */
export function ItemTable({ row: { fields, tracks }, readOnly, children }: ItemTableProps): ReactNode {
  const described = fields.filter(({ description, deprecation }) => description || deprecation !== undefined)
  return (
    <div className="space-y-1.5">
      <div className="card">
        {tracks && (
          <div
            aria-hidden
            className={clsx(
              'grid gap-2 rounded-t-[inherit] border-b bg-canvas py-1.5 text-xs font-medium text-muted',
              readOnly ? 'px-1.5' : 'pr-23.5 pl-6 max-sm:pl-1.5',
            )}
            style={{ gridTemplateColumns: tracks }}
          >
            {fields.map(({ name, label, required, secret }) => (
              <span key={name} className="wrap-anywhere">
                {label} {required && !readOnly && !secret && <span className="text-danger">*</span>}
              </span>
            ))}
          </div>
        )}
        <ol className="divide-y" onKeyDown={moveBetweenRows}>
          {children}
        </ol>
      </div>
      {described.map(({ name, label, description, deprecation }) => (
        <div key={name} className="flex gap-1 text-xs text-faint">
          <span className="shrink-0">{label}:</span>
          {deprecation !== undefined && <span className="text-warning">Deprecated. {deprecation}</span>}
          {description && <Prose>{description}</Prose>}
        </div>
      ))}
    </div>
  )
}
