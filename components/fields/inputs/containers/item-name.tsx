import type { ReactNode } from 'react'
import { ReferenceLabel } from '@/components/filters/operand-text'
import type { Display } from '@/lib/protocol/replies'
import type { Field, Shape } from '@/lib/protocol/shape'
import { isObject, memberOf, objectOf, pointerTo, type Value } from '../../json'
import { concreteShape, layoutOf } from '../../kinds'
import { ValueCell } from '../../value-cell'

/** Lower says more about which item this is. */
function rankOf({ name, shape }: Field): number {
  if (/^(name|title|label|subject)$/i.test(name)) return 0
  return shape.kind === 'reference' || shape.kind === 'text' || shape.kind === 'enum' ? 1 : 2
}

function Naming({ field, value, label }: { field: Field; value: Value; label?: string }): ReactNode {
  const { shape } = field
  if (shape.kind === 'reference') return label ?? <ReferenceLabel shape={shape} id={value} />
  if (shape.kind === 'enum') return shape.items.find((item) => item.value === value)?.text ?? String(value)
  if (shape.kind === 'text' && shape.richText) return <ValueCell shape={shape} value={value} />
  // Not as a cell, which may be a link.
  if (shape.kind === 'text' && typeof value === 'string' && !shape.typeName?.startsWith('date')) return value
  return (
    <>
      {field.label}: <ValueCell shape={shape} value={value} />
    </>
  )
}

/** What an item of a list goes by, if any member of it can say, and the rest that may be shown beside that. */
export function nameOfItem(
  shape: Shape,
  item: Value,
  pointer: string,
  references: Display['references'],
): { name?: ReactNode; rest: ReactNode } {
  const concrete = concreteShape(shape, item)
  const cellOf = (value: Value): ReactNode => (
    <ValueCell shape={concrete} {...{ value, pointer, references }} />
  )
  if (concrete.kind !== 'object' || !isObject(item)) return { rest: cellOf(item) }
  const filled = concrete.fields.filter(({ name, secret, readOnly }) => {
    const isOwnId = readOnly === 'system' || (readOnly === 'calculated' && name === 'id')
    return !secret && !isOwnId && (memberOf(item, name) ?? '') !== ''
  })
  const [field] = filled
    .filter((each) => layoutOf(each.shape) === 'line')
    .sort((a, b) => rankOf(a) - rankOf(b))
  const others = filled.filter((each) => each !== field)
  return {
    name: field && (
      <Naming
        field={field}
        value={memberOf(item, field.name)}
        label={references[pointerTo(pointer, field.name)]?.label}
      />
    ),
    rest: others.length > 0 && cellOf(objectOf(others.map(({ name }) => [name, memberOf(item, name)]))),
  }
}
