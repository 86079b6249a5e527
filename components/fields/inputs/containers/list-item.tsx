import { clsx } from 'clsx'
import { ArrowDown, ArrowUp, ChevronRight, GripVertical, X } from 'lucide-react'
import { memo, use, type DragEvent, type ReactNode } from 'react'
import { IconButton } from '@/components/ui/button'
import type { Json } from '@/lib/protocol/json'
import type { Shape } from '@/lib/protocol/shape'
import { pointerTo, type Value } from '../../json'
import { FormScopeContext, useStored } from '../form-scope'
import type { Parts, Row } from '../input-props'
import { nameOfItem } from './item-name'
import { referencesIn } from '../../references-in'

interface ListActions {
  change(name: string, value: Value): void
  move(from: number, to: number, button?: string): void
  remove(index: number): void
  toggle(index: number): void
}

interface ListItemProps {
  index: number
  value: Json
  shape: Shape
  listLabel: string
  listPointer: string
  isLast: boolean
  /** Absent for an item that is one input, and so has nothing to fold. */
  isOpen?: boolean
  row?: Row
  readOnly?: boolean
  actions: ListActions
  parts: Parts
}

/** Dragged data is typed by its list, so that an item can be dropped in no other. */
const dragTypeOf = (pointer: string): string =>
  `application/x-item-of${encodeURIComponent(pointer)}`.toLowerCase()

function ItemButtons({ index, isLast, actions }: ListItemProps): ReactNode {
  const mover = (way: 'up' | 'down', to: number, isAtEnd: boolean): ReactNode => (
    <IconButton
      size="sm"
      label={`Move item ${index + 1} ${way}`}
      icon={way === 'up' ? ArrowUp : ArrowDown}
      data-move={way}
      // Not `disabled`, which would drop the focus of someone who moves an item to the end by keyboard.
      aria-disabled={isAtEnd}
      className="aria-disabled:cursor-default aria-disabled:opacity-30"
      onClick={() => actions.move(index, to, way)}
    />
  )
  return (
    <div className="flex shrink-0">
      {mover('up', index - 1, index === 0)}
      {mover('down', index + 1, isLast)}
      <IconButton
        size="sm"
        label={`Remove item ${index + 1}`}
        onClick={() => actions.remove(index)}
        icon={X}
      />
    </div>
  )
}

function Grip({ index, listPointer }: ListItemProps): ReactNode {
  function start({ dataTransfer, currentTarget }: DragEvent): void {
    dataTransfer.setData(dragTypeOf(listPointer), String(index))
    dataTransfer.setDragImage(currentTarget.parentElement ?? currentTarget, 8, 16)
  }
  return (
    <span
      draggable
      title="Drag to reorder"
      onDragStart={start}
      className="flex h-8 cursor-grab items-center text-faint max-sm:hidden"
    >
      <GripVertical className="size-3.5" />
    </span>
  )
}

function Heading({ index, value, shape, listPointer, isOpen, actions }: ListItemProps): ReactNode {
  const { links } = use(FormScopeContext)
  const pointer = pointerTo(listPointer, index)
  const { name, rest } = nameOfItem(shape, value, pointer, referencesIn(shape, value, pointer, links))
  const showsRest = !isOpen && rest
  return (
    <>
      <button
        type="button"
        aria-expanded={isOpen}
        className={clsx(
          'flex h-8 min-w-0 items-center gap-1.5 rounded px-1',
          showsRest ? 'max-w-1/2 shrink-0' : 'flex-1',
        )}
        onClick={() => actions.toggle(index)}
      >
        <ChevronRight className={clsx('size-3.5 shrink-0 text-faint', isOpen && 'rotate-90')} />
        <span className="text-faint tabular-nums">{index + 1}</span>{' '}
        <span className={clsx('truncate', name ? 'font-medium' : 'text-faint')}>
          {name ?? (!rest && 'Empty')}
        </span>
      </button>
      {showsRest && (
        <div onClick={() => actions.toggle(index)} className="min-w-0 flex-1 cursor-pointer truncate px-1">
          {rest}
        </div>
      )}
    </>
  )
}

export const ListItem = memo(function ListItem(props: ListItemProps): ReactNode {
  const { index, value, shape, listLabel, listPointer, isOpen, row, readOnly, actions, parts } = props
  const isStacked = row && !row.tracks
  const isOwnDrag = (event: DragEvent): boolean => event.dataTransfer.types.includes(dragTypeOf(listPointer))
  const member = (
    <parts.Member
      bare
      row={row}
      name={String(index)}
      label={`${listLabel} ${index + 1}`}
      shape={shape}
      value={value}
      stored={useStored(value)}
      parentPointer={listPointer}
      onChange={actions.change}
      readOnly={readOnly}
    />
  )
  return (
    <li
      data-index={index}
      className={clsx(
        'data-over:outline-2 data-over:outline-accent',
        isOpen === undefined ? !row && 'rounded-md' : 'card',
        row && (isStacked ? 'p-2.5 pb-1' : 'p-1.5'),
      )}
      onDragOver={(event) => {
        if (!isOwnDrag(event)) return
        event.preventDefault()
        event.currentTarget.dataset.over = ''
      }}
      onDragLeave={(event) => delete event.currentTarget.dataset.over}
      onDrop={(event) => {
        delete event.currentTarget.dataset.over
        if (isOwnDrag(event)) actions.move(Number(event.dataTransfer.getData(dragTypeOf(listPointer))), index)
      }}
    >
      <div
        className={clsx(
          'flex gap-1',
          isOpen === undefined
            ? 'items-start *:last:mt-0.5'
            : 'items-center rounded-[inherit] bg-canvas px-1.5 py-0.5',
          isOpen && 'rounded-b-none border-b',
          isStacked && 'flex-wrap justify-end',
        )}
      >
        {!readOnly && !isStacked && <Grip {...props} />}
        {isOpen === undefined ? (
          <div className={clsx('min-w-0', isStacked ? 'w-full' : 'flex-1')}>{member}</div>
        ) : (
          <Heading {...props} />
        )}
        {!readOnly && <ItemButtons {...props} />}
      </div>
      {isOpen && <div className="p-2.5 sm:p-4">{member}</div>}
    </li>
  )
})
