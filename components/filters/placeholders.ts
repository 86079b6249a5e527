import { memberOf, type Value } from '@/components/fields/json'
import type { Json, JsonObject } from '@/lib/protocol/json'

export const timeUnits = { m: 'minute', h: 'hour', d: 'day', w: 'week', M: 'month', y: 'year' } as const
export type TimeUnit = keyof typeof timeUnits

export interface Offset {
  /** Negative in the past. */
  amount: number
  unit: TimeUnit
}

function textUnder(operand: Value, key: string): string | undefined {
  const text = memberOf(operand, key)
  return typeof text === 'string' ? text : undefined
}

export const parameterOf = (operand: Value): string | undefined => textUnder(operand, '$param')
export const callerPartOf = (operand: Value): string | undefined => textUnder(operand, '$me')

export function offsetOf(operand: Value): Offset | undefined {
  const [, amount, unit] = /^([+-]?\d+)([mhdwMy])$/.exec(textUnder(operand, '$now') ?? '') ?? []
  return unit ? { amount: Number(amount), unit: unit as TimeUnit } : undefined
}

export function nowPlus({ amount, unit }: Offset): JsonObject {
  return { $now: `${amount}${unit}` }
}

export function describeOffset({ amount, unit }: Offset): string {
  return amount === 0 ? 'now' : new Intl.RelativeTimeFormat('en').format(amount, timeUnits[unit])
}

/** The names of the parameters anywhere in a filter. */
export function parametersIn(where: Json | undefined): string[] {
  const name = parameterOf(where)
  if (name !== undefined) return [name]
  return typeof where === 'object' && where ? [...new Set(Object.values(where).flatMap(parametersIn))] : []
}
