import { Fragment, type ReactNode } from 'react'
import { memberOf, type Value } from '@/components/fields/json'
import { ValueCell } from '@/components/fields/value-cell'
import type { JsonObject } from '@/lib/protocol/json'
import type { Shape } from '@/lib/protocol/shape'
import type { FilterNode } from './filter-tree'
import { callerPartOf, describeOffset, offsetOf, parameterOf } from './placeholders'

export function OperandText({ shape, operand }: { shape: Shape; operand: Value }): ReactNode {
  const offset = offsetOf(operand)
  const callerPart = callerPartOf(operand)
  return (
    <span className="pointer-events-none max-w-64 truncate font-medium">
      {offset ? (
        describeOffset(offset)
      ) : callerPart ? (
        `my ${callerPart}`
      ) : (
        <ValueCell shape={shape} value={operand} />
      )}
    </span>
  )
}

/** A condition in words. */
export function ConditionText({ node, params }: { node: FilterNode; params?: JsonObject }): ReactNode {
  if ('where' in node) return <code className="max-w-96 truncate text-xs">{JSON.stringify(node.where)}</code>
  if ('field' in node) {
    const { field, operator, operand } = node
    const parameter = parameterOf(operand)
    return (
      <>
        <span className="font-medium">{field.label}</span>{' '}
        <span className="text-muted">{operator.label}</span>{' '}
        {operator.operand && (
          <OperandText
            shape={operator.operand}
            operand={parameter === undefined ? operand : memberOf(params, parameter)}
          />
        )}
      </>
    )
  }
  return (
    <>
      {node.join === '$nor' && (
        <span className="text-muted">{node.children.length > 1 ? 'neither ' : 'not '}</span>
      )}
      {node.children.map((child, index) => (
        <Fragment key={child.id}>
          {index > 0 && <span className="text-accent"> {node.join.slice(1)} </span>}
          {'join' in child && '('}
          <ConditionText node={child} params={params} />
          {'join' in child && ')'}
        </Fragment>
      ))}
    </>
  )
}
