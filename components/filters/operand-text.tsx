import { useQuery } from '@tanstack/react-query'
import { Fragment, type ReactNode } from 'react'
import type { Value } from '@/components/fields/json'
import { ValueCell } from '@/components/fields/value-cell'
import { itemShapeOf } from '@/components/table/columns/table-fields'
import { useManifest } from '@/lib/client/data/manifest'
import { referencedQuery } from '@/lib/client/data/references'
import type { ReferenceShape, Shape } from '@/lib/protocol/shape'
import { MoneyOperand } from './money-operand'
import { callerPartOf, describeOffset, offsetOf } from './placeholders'

const MOST_SHOWN = 4

/** A filter's value comes with no label, as a row's does, so the label is looked up. */
export function ReferenceLabel({ shape, id }: { shape: ReferenceShape; id: Value }): ReactNode {
  const targets = useManifest().collections.filter(({ name, can }) => can.read && shape.to.includes(name))
  const names = targets.map(({ name }) => name)
  const { data } = useQuery(referencedQuery(names, shape.foreignField ?? '_id', id))
  return data?.label ?? <ValueCell shape={shape} value={id} />
}

function Words({ shape, operand }: { shape: Shape; operand: Value }): ReactNode {
  const offset = offsetOf(operand)
  const callerPart = callerPartOf(operand)
  if (offset) return describeOffset(offset)
  if (callerPart) return `my ${callerPart}`
  if ('to' in shape) return <ReferenceLabel shape={shape} id={operand} />
  const items = itemShapeOf(shape)
  if (!items || !Array.isArray(operand)) return <ValueCell shape={shape} value={operand} />
  return (
    <>
      {operand.slice(0, MOST_SHOWN).map((item, index) => (
        <Fragment key={index}>
          {index > 0 && ', '}
          <Words shape={items} operand={item} />
        </Fragment>
      ))}
      {operand.length > MOST_SHOWN && ` +${operand.length - MOST_SHOWN}`}
    </>
  )
}

export function OperandText(props: { shape: Shape; operand: Value }): ReactNode {
  return (
    <span className="pointer-events-none font-medium">
      <MoneyOperand shape={props.shape} waiting="…">
        {(shape) => <Words {...props} shape={shape} />}
      </MoneyOperand>
    </span>
  )
}
