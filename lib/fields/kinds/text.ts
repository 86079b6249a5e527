import type { JsonObject } from '../../protocol/json.ts'
import type { TextShape } from '../../protocol/shape.ts'
import { MISFIT, type ValueKind } from '../kind.ts'
import { objectFrom } from '../objects.ts'

export const text: ValueKind<TextShape> = {
  expected: () => 'must be of string type',
  comparisons: ['equality', 'order', 'pattern'],
  fits: (value) => typeof value === 'string',
  encode: (value) => value as string,
  decode: (wire) => (typeof wire === 'string' ? wire : MISFIT),
  loosen: (wire) => (typeof wire === 'number' ? String(wire) : wire),
  check(value, { minLength, maxLength }) {
    const { length } = [...(value as string)]
    if (minLength !== undefined && length < minLength) return tooShort(value, minLength)
    if (maxLength !== undefined && length > maxLength) return tooLong(value, maxLength)
    return undefined
  },
  sample: () => 'sample',
  jsonSchema: (shape) => ({
    type: 'string',
    ...(objectFrom(['minLength', 'maxLength'], (key) => shape[key as keyof TextShape]) as JsonObject),
  }),
}

function excerpt(value: unknown): string {
  const whole = String(value)
  return whole.length > 80 ? `${whole.slice(0, 80)}…` : whole
}

export function tooShort(value: unknown, minimum: unknown): string {
  return `length of value ('${excerpt(value)}') is less than minimum allowed value (${minimum})`
}

export function tooLong(value: unknown, maximum: unknown): string {
  return `length of value ('${excerpt(value)}') is more than maximum allowed value (${maximum})`
}
