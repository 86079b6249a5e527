import { memberOf, type Value } from '@/components/fields/json'
import { concreteShape, memberIn } from '@/components/fields/kinds'
import { anyShape } from '@/components/fields/kinds/view'
import type { Json, JsonObject } from '@/lib/protocol/json'
import type { Shape } from '@/lib/protocol/shape'
import { testsOf } from '@/lib/protocol/when'

interface Found {
  shape: Shape
  value: Value
}

/** As in MongoDB, a list stands for itself and for each of its items. */
function valuesAt(shape: Shape, value: Value, keys: string[]): Found[] {
  const [key, ...rest] = keys
  const itself = key === undefined ? [{ shape: concreteShape(shape, value), value }] : []
  if (Array.isArray(value)) {
    const items = memberIn(shape, value, '0')?.shape ?? anyShape
    return [...itself, ...value.flatMap((item) => valuesAt(items, item, keys))]
  }
  if (key === undefined) return itself
  const { shape: inner = anyShape, field } = memberIn(shape, value, key) ?? {}
  const member = memberOf(value, key)
  return valuesAt(inner, member === undefined && field?.defaultOnRead ? field.default : member, rest)
}

/** Dates and exact numbers travel as text, which does not sort as they do. */
function comparable(shape: Shape, value: Value): Json | bigint {
  if (value === undefined || value === null) return null
  if (shape.kind === 'date' && typeof value === 'string') return Date.parse(value)
  if (shape.kind === 'long' && /^-?\d+$/.test(String(value))) return BigInt(String(value))
  return shape.kind === 'decimal' ? Number(value) : value
}

/** Below, at or above zero, or NaN for values that have no order between them. */
function order({ shape, value }: Found, operand: Json): number {
  const [held, asked] = [comparable(shape, value), comparable(shape, operand)]
  if (held === asked) return 0
  if (held === null || asked === null || typeof held !== typeof asked) return NaN
  return held < asked ? -1 : held > asked ? 1 : NaN
}

function passes(found: Found[], operator: string, operand: Json): boolean {
  const orders = [operand].flat().flatMap((one) => found.map((each) => order(each, one)))
  switch (operator) {
    case '$exists':
      return found.some(({ value }) => value !== undefined) === operand
    case '$ne':
    case '$nin':
      return !orders.includes(0)
    case '$gt':
      return orders.includes(1)
    case '$gte':
      return orders.some((each) => each >= 0)
    case '$lt':
      return orders.includes(-1)
    case '$lte':
      return orders.some((each) => each <= 0)
    default:
      return orders.includes(0)
  }
}

/** Whether a form's values meet a section's condition, which the config's check has found to be one that it can judge. */
export function meets(shape: Shape, values: Value, when: JsonObject = {}): boolean {
  return Object.entries(when).every(([key, condition]) => {
    const holds = (part: Json): boolean => meets(shape, values, part as JsonObject)
    if (key === '$and') return (condition as Json[]).every(holds)
    if (key === '$or') return (condition as Json[]).some(holds)
    if (key === '$nor') return !(condition as Json[]).some(holds)
    const found = valuesAt(shape, values, key.split('.'))
    return testsOf(condition).every(([operator, operand]) => passes(found, operator, operand))
  })
}
