import type { ReactNode } from 'react'
import { memberOf, pointerTo, type Value } from '@/components/fields/json'
import { ValueCell } from '@/components/fields/value-cell'
import { FileHolderContext } from '@/components/files/use-file'
import { Skeleton } from '@/components/ui/skeleton'
import { takesOnlyPictures } from '@/lib/protocol/shape'
import type { JsonObject } from '@/lib/protocol/json'
import type { Display } from '@/lib/protocol/replies'
import type { Column } from '../columns/use-columns'

const MOST_SHOWN = 4

interface Found {
  value: Value
  /** Where it is in the document, which is how a reference finds its label. */
  pointer: string
}

/** Through a list, a dotted path reaches a value in every item. */
function follow({ value, pointer }: Found, key: string): Found[] {
  if (Array.isArray(value) && !/^\d+$/.test(key)) {
    return value.flatMap((entry, index) => follow({ value: entry, pointer: pointerTo(pointer, index) }, key))
  }
  const member = memberOf(value, key)
  return member === undefined ? [] : [{ value: member, pointer: pointerTo(pointer, key) }]
}

/** Past a reference, a value belongs to the document that was referred to. */
function holderOf({ pointer }: Found, { key, references }: Display): string {
  for (let outer = pointer; outer;) {
    outer = outer.slice(0, outer.lastIndexOf('/'))
    const link = references[outer]
    if (link) return link.key
  }
  return key
}

/** Whether the row came with this value cut short or left out, because its document is large. */
export function isAbridged(path: string, { abridged = [] }: Display): boolean {
  return abridged.includes(path.split('.')[0] ?? '')
}

const isPicture = (column?: Column): boolean => takesOnlyPictures(column?.field?.shape.file)

/** The first column stands out. A picture is narrow, and leaves that to the column beside it. */
export function emphasisOf(columns: Column[], place: number): string | undefined {
  if (isPicture(columns[place])) return 'w-px'
  return place === Number(isPicture(columns[0])) ? 'font-medium' : undefined
}

interface PathCellProps {
  column: Column
  item: JsonObject
  display: Display
}

export function PathCell(props: PathCellProps): ReactNode {
  const { column, display } = props
  if (!column.field?.hops) return <Values {...props} />
  if (column.failure)
    return (
      <span title={column.failure} className="text-faint">
        Not available
      </span>
    )
  if (!column.cells) return <Skeleton className="h-3.5 w-12" />
  return <Values column={column} {...(column.cells.get(display.key) ?? { item: {}, display })} />
}

function Values({ column, item, display }: PathCellProps): ReactNode {
  const found = column.path
    .split('.')
    .reduce<Found[]>(
      (holders, key) => holders.flatMap((holder) => follow(holder, key)),
      [{ value: item, pointer: '' }],
    )
  if (found.length === 0 && isAbridged(column.path, display))
    return <span className="text-faint">Too large to show here</span>
  if (found.length === 0) return <ValueCell shape={undefined} value={undefined} />
  return (
    <>
      {found.slice(0, MOST_SHOWN).map((one, index) => (
        <FileHolderContext key={one.pointer} value={holderOf(one, display)}>
          {index > 0 && <span className="text-faint">, </span>}
          <ValueCell shape={column.field?.shape} references={display.references} {...one} />
        </FileHolderContext>
      ))}
      {found.length > MOST_SHOWN && <span className="text-faint"> +{found.length - MOST_SHOWN}</span>}
    </>
  )
}
