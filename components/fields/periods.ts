// A table shows moments to the minute, so a filter on one asks about a period: a day such as `2024-07-31`
// in the browser's zone, or a minute such as `2024-07-31T12:00Z`. A whole instant stands for itself.
import type { Json, JsonObject } from '@/lib/protocol/json'
import type { Shape } from '@/lib/protocol/shape'
import { endOfDay, isDay, isInstant, wallTimeAt } from './dates'
import { comparing, equalTo, type FilterOperator } from './filter-operator'
import { memberOf, sameJson, type Value } from './json'

const MINUTE = 60_000

export const periodShape: Shape = { kind: 'text', format: 'fieldbook-period' }

export const dayOf = (instant: number): string => wallTimeAt(instant).slice(0, 10)

/** Empty for what is no instant. */
export const minuteOf = (instant: number): string =>
  new Date(instant).toJSON()?.replace(/:[\d.]+Z$/, 'Z') ?? ''

const isMinute = (text: string): boolean => /T\d\d:\d\dZ$/.test(text) && isInstant(text)

export const isPeriod = (value: Value): value is string =>
  typeof value === 'string' && (isDay(value) || isMinute(value))

/** The first and the last millisecond of a period, and the first after it. */
type Edge = 'start' | 'last' | 'end'

function edgesOf(period: string): Record<Edge, number> {
  const start = Date.parse(isDay(period) ? `${period}T00:00` : period)
  const end = isDay(period) ? endOfDay(period).getTime() + 1 : start + MINUTE
  return { start, last: end - 1, end }
}

/** An edge as the field holds it. Text is compared as text, where `:59Z` follows `:59.999Z`. */
function written(shape: Shape, period: string, edge: Edge): Json {
  const instant = edgesOf(period)[edge]
  if (shape.kind === 'number') return instant
  const iso = new Date(instant).toJSON()
  return shape.kind === 'text' && edge === 'last' ? iso.replace('.999', '') : iso
}

const instantIn = (value: Value): number =>
  typeof value === 'number' ? value : typeof value === 'string' && isInstant(value) ? Date.parse(value) : NaN

/** The day, or else the minute, that has this value for an edge. */
function periodsAt(shape: Shape, value: Value, edge: Edge): string[] {
  const instant = instantIn(value)
  if (Number.isNaN(new Date(instant).getTime())) return []
  return [dayOf(instant), minuteOf(instant)].filter(
    (period) => isPeriod(period) && written(shape, period, edge) === value,
  )
}

/** `is before` and its like, which compare with one edge. */
function beside(shape: Shape, id: string, label: string, edge: 'start' | 'last'): FilterOperator {
  const exact = comparing(id, label, periodShape)
  function write(operand: Json): Json {
    if (isPeriod(operand)) return written(shape, operand, edge)
    return shape.kind === 'number' && typeof operand === 'string' ? Date.parse(operand) : operand
  }
  function read(value: Json): Json {
    const [period] = periodsAt(shape, value, edge)
    return period ?? (typeof value === 'number' ? (new Date(value).toJSON() ?? value) : value)
  }
  return {
    ...exact,
    relative: true,
    toCondition: (operand) => exact.toCondition(write(operand)),
    fromCondition(condition) {
      const value = exact.fromCondition(condition)?.operand
      return value === undefined ? null : { operand: read(value) }
    },
    parameter: {
      edge,
      write: (name, value) => ({ [name]: write(value) }),
      read: (name, params) => {
        const value = memberOf(params, name)
        return value === undefined ? undefined : read(value)
      },
    },
  }
}

/** `is`, which needs both edges, and so a second parameter beside the one that is asked for. */
function during(shape: Shape): FilterOperator {
  const endOf = (name: string): string => `${name}_end`
  function toCondition(operand: Json): { $gte: Json; $lt: Json } {
    const name = memberOf(operand, '$param')
    if (typeof name === 'string') return { $gte: operand, $lt: { $param: endOf(name) } }
    const period = isPeriod(operand) ? operand : minuteOf(instantIn(operand))
    if (!period) return { $gte: operand, $lt: operand }
    return { $gte: written(shape, period, 'start'), $lt: written(shape, period, 'end') }
  }
  function fromCondition(condition: Json): { operand: Json } | null {
    const start = memberOf(condition, '$gte') ?? null
    const meant = memberOf(start, '$param') === undefined ? periodsAt(shape, start, 'start') : [start]
    const operand = meant.find((one) => sameJson(toCondition(one), condition))
    return operand === undefined ? null : { operand }
  }
  const read = (name: string, params: JsonObject): Value =>
    fromCondition({ $gte: memberOf(params, name) ?? null, $lt: memberOf(params, endOf(name)) ?? null })
      ?.operand
  function write(name: string, value: Json): JsonObject {
    const { $gte, $lt } = toCondition(value)
    return { [name]: $gte, [endOf(name)]: $lt }
  }
  return {
    id: 'during',
    label: 'is',
    operand: periodShape,
    range: 'within',
    toCondition,
    fromCondition,
    parameter: { edge: 'start', write, read },
  }
}

/** What can be asked of a moment, be it stored as a date, as text or as a number. */
export function momentOperators(shape: Shape): FilterOperator[] {
  const is = during(shape)
  return [
    beside(shape, 'gte', 'is on or after', 'start'),
    beside(shape, 'gt', 'is after', 'last'),
    beside(shape, 'lte', 'is on or before', 'last'),
    beside(shape, 'lt', 'is before', 'start'),
    is,
    {
      ...is,
      id: 'outside',
      label: 'is not',
      range: 'outside',
      toCondition: (operand) => ({ $not: is.toCondition(operand) }),
      fromCondition: (condition) =>
        Object.keys(condition ?? {}).length === 1
          ? is.fromCondition(memberOf(condition, '$not') ?? null)
          : null,
    },
    equalTo('is exactly', shape),
    comparing('ne', 'is not exactly', shape),
  ]
}
