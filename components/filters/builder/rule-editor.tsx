import { ChevronDown } from 'lucide-react'
import type { ReactNode } from 'react'
import { problemWith } from '@/components/fields/check'
import { type FilterOperator, filterOperatorsOf } from '@/components/fields/operators'
import { isPeriod } from '@/components/fields/periods'
import { FieldError } from '@/components/ui/field'
import { Select } from '@/components/ui/input'
import type { Json, JsonObject } from '@/lib/protocol/json'
import { FieldPicker } from './field-picker'
import type { FilterNode, Rule } from '../filter-tree'
import { type BuilderScope, OperandEditor } from './operand-editor'
import { callerPartOf, offsetOf, parameterOf } from '../placeholders'
import { faultOf, NO_VALUE } from './use-filter-draft'

/** What was typed survives a change of operator where it still fits, also between one value and a list. */
function carriedOperand(
  { operand, operator: before }: Rule,
  { operand: shape, relative, literalOnly, parameter }: FilterOperator,
): Json | undefined {
  if (!shape || operand === undefined) return undefined
  if (offsetOf(operand)) return relative && operand
  if (isPeriod(operand) && before.parameter && !parameter) return undefined
  if (parameterOf(operand) !== undefined || callerPartOf(operand))
    return !literalOnly && shape.kind === before.operand?.kind ? operand : undefined
  return [operand, Array.isArray(operand) ? operand[0] : [operand]].find(
    (value) => value !== undefined && !problemWith(shape, value),
  )
}

interface RuleEditorProps {
  rule: Rule
  scope: BuilderScope
  onChange: (node: FilterNode, params?: JsonObject) => void
}

export function RuleEditor({ rule, scope, onChange }: RuleEditorProps): ReactNode {
  const { field, operator } = rule
  const operators = filterOperatorsOf(field.shape)
  const fault = faultOf(rule, scope)
  const shownFault = fault === NO_VALUE ? undefined : fault

  function chooseOperator(id: string): void {
    const chosen = operators.find((other) => other.id === id) ?? operator
    onChange({ ...rule, operator: chosen, operand: carriedOperand(rule, chosen) })
  }

  const fieldButton = (
    <button
      type="button"
      title={field.label}
      aria-label={`Field: ${field.label}`}
      className="control flex w-60 shrink-2 items-center justify-between gap-1 pr-2 max-sm:w-0 max-sm:flex-1"
    >
      <span className="truncate">{field.label}</span>
      <ChevronDown className="size-3.5 text-faint" />
    </button>
  )
  return (
    <div
      role="group"
      aria-label={`Condition on ${field.label}`}
      className="flex min-w-0 items-start gap-2 max-sm:flex-1 max-sm:flex-wrap"
    >
      <FieldPicker scope={scope} trigger={fieldButton} onPick={onChange} />
      <Select
        aria-label="Operator"
        className="w-38 shrink-0 max-sm:w-0 max-sm:flex-1"
        value={operator.id}
        options={operators.map(({ id, label }) => ({ value: id, label }))}
        onChange={chooseOperator}
      />
      {operator.operand && (
        <div className="min-w-0 max-sm:w-full">
          <OperandEditor
            key={operator.id}
            rule={rule}
            shape={operator.operand}
            scope={scope}
            invalid={Boolean(shownFault)}
            onChange={(operand, params) => onChange({ ...rule, operand }, params)}
          />
          <FieldError className="mt-1">{shownFault}</FieldError>
        </div>
      )}
    </div>
  )
}
