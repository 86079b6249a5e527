import { ChevronDown } from 'lucide-react'
import type { ReactNode } from 'react'
import { problemWith } from '@/components/fields/check'
import { memberOf, objectOf, type Value } from '@/components/fields/json'
import { ValueInput } from '@/components/fields/value-input'
import { itemShapeOf } from '@/components/table/columns/table-fields'
import { Button } from '@/components/ui/button'
import { Input } from '@/components/ui/input'
import { Menu, MenuChoice } from '@/components/ui/overlays/menu'
import { Skeleton } from '@/components/ui/skeleton'
import { useManifest } from '@/lib/client/data/manifest'
import type { JsonObject } from '@/lib/protocol/json'
import type { Shape } from '@/lib/protocol/shape'
import type { FilterScope } from '../filter-scope'
import { type Group, type Rule, rulesIn } from '../filter-tree'
import { MoneyOperand } from '../money-operand'
import { ListOperand } from './list-operand'
import { OffsetInput } from './offset-input'
import { callerPartOf, nowPlus, offsetOf, parameterOf } from '../placeholders'

export interface BuilderScope extends FilterScope {
  root: Group
  /** The values that the parameters have for now. */
  params: JsonObject
  /** Nobody is there to ask when these conditions run. */
  neverAsks?: boolean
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
    { value: 'fixed', short: 'Fixed', label: 'A fixed value' },
    ...(operator.relative ? [{ value: 'relative', short: 'Relative', label: 'Relative to now' }] : []),
    ...callerParts.map((part) => ({ value: part, short: 'Me', label: `My ${part}` })),
    ...(scope.neverAsks && source !== 'parameter'
      ? []
      : [{ value: 'parameter', short: 'Asked', label: 'Ask at each run' }]),
  ]
  const sourceName = sources.find((other) => other.value === source)?.short ?? 'Me'

  function input(shown: Shape): ReactNode {
    if (offset) return <OffsetInput offset={offset} onChange={(next) => onChange(nowPlus(next))} />
    if (callerPart)
      return (
        <p className="control flex items-center bg-subtle text-muted">The {callerPart} of whoever runs it</p>
      )
    const itemShape = itemShapeOf(shown)
    const props = {
      label: `${field.label} value`,
      autoFocus: operand === undefined,
      onChange: (next: Value) => (parameter === undefined ? onChange(next) : setParameter(parameter, next)),
    }
    if (itemShape)
      return <ListOperand {...props} shape={itemShape} values={Array.isArray(value) ? value : []} />
    return <ValueInput {...props} shape={shown} value={value} invalid={invalid} />
  }

  return (
    <div className="flex items-start gap-1">
      <div className="w-80 min-w-0 space-y-1 max-sm:w-0 max-sm:flex-1">
        <MoneyOperand shape={shape} waiting={<Skeleton className="h-8" />}>
          {input}
        </MoneyOperand>
        {parameter !== undefined && (
          <label className="flex items-center gap-2 whitespace-nowrap text-muted">
            Asked for as
            <Input value={parameter} onChange={(event) => setParameter(event.target.value, value)} />
          </label>
        )}
      </div>
      {!operator.literalOnly && (
        <Menu
          trigger={
            <Button
              variant="ghost"
              aria-label={`Kind of value: ${sourceName}`}
              className="gap-0.5 px-1.5 text-xs"
            >
              {sourceName}
              <ChevronDown className="size-3" />
            </Button>
          }
        >
          <MenuChoice label="Compare with" value={source} options={sources} onChange={chooseSource} />
        </Menu>
      )}
    </div>
  )
}
