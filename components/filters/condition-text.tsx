import { Fragment, type ReactNode } from 'react'
import { memberOf } from '@/components/fields/json'
import type { JsonObject } from '@/lib/protocol/json'
import type { FilterNode } from './filter-tree'
import { OperandText } from './operand-text'
import { parameterOf } from './placeholders'

/** A condition in words. */
export function ConditionText({ node, params }: { node: FilterNode; params?: JsonObject }): ReactNode {
  if ('where' in node) return <code className="text-xs">{JSON.stringify(node.where)}</code>
  if ('field' in node) {
    const { field, operator, operand } = node
    const parameter = parameterOf(operand)
    return (
      <>
        <span className="font-medium">{field.label}</span>{' '}
        <span className="text-muted">{operator.label}</span>
        {operator.operand && ' '}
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
      {node.list && (
        <>
          <span className="font-medium">{node.list.label}</span>{' '}
          <span className="text-muted">has an item where</span>{' '}
        </>
      )}
      {node.referrers && (
        <>
          <span className="text-muted">Has {node.hasNone ? 'no' : 'any'}</span>{' '}
          <span className="font-medium">{node.referrers.label}</span>
          {node.children.length > 0 && <span className="text-muted"> where </span>}
        </>
      )}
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
