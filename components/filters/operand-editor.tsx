import { Variable } from 'lucide-react'
import type { ReactNode } from 'react'
import { problemWith } from '@/components/fields/check'
import { memberOf, objectOf, type Value } from '@/components/fields/json'
import { ValueInput } from '@/components/fields/value-input'
import type { TableFields } from '@/components/table/table-fields'
import { IconButton } from '@/components/ui/button'
import { Input } from '@/components/ui/input'
import { Menu, MenuChoice } from '@/components/ui/menu'
import { useManifest } from '@/lib/client/manifest'
import type { JsonObject } from '@/lib/protocol/json'
import type { Shape } from '@/lib/protocol/shape'
import { type Group, type Rule, rulesIn } from './filter-tree'
import { OffsetInput } from './offset-input'
import { callerPartOf, nowPlus, offsetOf, parameterOf } from './placeholders'

export interface BuilderScope {
  fields: TableFields
  root: Group
  /** The values that the parameters have for now. */
  params: JsonObject
}

interface OperandEditorProps {
  rule: Rule
  shape: Shape
  scope: BuilderScope
  invalid: boolean
  onChange: (operand: Value, params?: JsonObject) => void
}

function freeName({ field }: Rule, { root, params }: BuilderScope): string {
  const taken = new Set([...rulesIn(root).map(({ operand }) => parameterOf(operand)), ...Object.keys(params)])
  const base = field.field.name.replaceAll(/^[^A-Za-z]+|\W/g, '') || 'value'
  let name = base
  for (let number = 2; taken.has(name); number++) name = base + number
  return name
}

/** A rule's value: fixed, relative to now, something about whoever runs the filter, or asked for at each run. */
export function OperandEditor({ rule, shape, scope, invalid, onChange }: OperandEditorProps): ReactNode {
  const { caller } = useManifest()
  const { operand, operator, field } = rule
  const [parameter, offset, callerPart] = [parameterOf(operand), offsetOf(operand), callerPartOf(operand)]
  const source = callerPart ?? (offset ? 'relative' : parameter === undefined ? 'fixed' : 'parameter')
  const value =
    parameter !== undefined ? memberOf(scope.params, parameter) : source === 'fixed' ? operand : undefined
  const isShared = rulesIn(scope.root).some(
    (other) => other.id !== rule.id && parameterOf(other.operand) === parameter,
  )
  const otherParams = Object.entries(scope.params).filter(([name]) => name !== parameter || isShared)

  function setParameter(name: string, current: Value): void {
    onChange(
      { $param: name },
      objectOf([...otherParams.filter(([other]) => other !== name), [name, current]]),
    )
  }

  function chooseSource(chosen: string): void {
    if (chosen === source) return
    if (chosen === 'parameter') return setParameter(freeName(rule, scope), value)
    const next =
      chosen === 'fixed'
        ? value
        : chosen === 'relative'
          ? nowPlus({ amount: -7, unit: 'd' })
          : { $me: chosen }
    onChange(next, objectOf(otherParams))
  }

  const callerParts = (['id', 'email', 'name'] as const).filter(
    (part) => caller[part] && !problemWith(shape, caller[part]),
  )
  const sources = [
    { value: 'fixed', label: 'A fixed value' },
    ...(operator.relative ? [{ value: 'relative', label: 'Relative to now' }] : []),
    ...callerParts.map((part) => ({ value: part, label: `My ${part}` })),
    { value: 'parameter', label: 'Ask at each run' },
  ]

  return (
    <div className="flex flex-wrap items-start gap-1">
      <div className="w-72 min-w-0 max-sm:w-0 max-sm:flex-1">
        {offset && <OffsetInput offset={offset} onChange={(next) => onChange(nowPlus(next))} />}
        {callerPart && (
          <p className="control flex items-center bg-subtle text-muted">
            The {callerPart} of whoever runs it
          </p>
        )}
        {!offset && !callerPart && (
          <ValueInput
            shape={shape}
            label={`${field.label} value`}
            value={value}
            invalid={invalid}
            autoFocus={operand === undefined}
            onChange={(next) => (parameter === undefined ? onChange(next) : setParameter(parameter, next))}
          />
        )}
      </div>
      {!operator.literalOnly && (
        <Menu
          trigger={
            <IconButton
              label="Kind of value"
              className={source === 'fixed' ? undefined : 'bg-accent-soft text-accent!'}
            >
              <Variable />
            </IconButton>
          }
        >
          <MenuChoice label="Compare with" value={source} options={sources} onChange={chooseSource} />
        </Menu>
      )}
      {parameter !== undefined && (
        <label className="ml-1 flex items-center gap-2 text-muted">
          asked as
          <Input
            className="w-32"
            value={parameter}
            onChange={(event) => setParameter(event.target.value, value)}
          />
        </label>
      )}
    </div>
  )
}
