import type { Json, JsonObject } from '@/lib/protocol/json'
import type { Shape } from '@/lib/protocol/shape'
import { isContainer, isObject, memberOf, sameJson } from './json'

/** One way to ask about a field, and its spelling in `where`. */
export interface FilterOperator {
  id: string
  label: string
  /** The shape of the value to ask for, or null when there is none. */
  operand: Shape | null
  /** The operand may be `{ $now }`. */
  relative?: true
  /** The operand is built into a pattern, so a parameter cannot stand for it. */
  literalOnly?: true
  /** It has two bounds, which in a list must hold for one and the same item. */
  range?: 'within' | 'outside'
  /** For a period: how the value that a person gives a parameter is sent, and which edge goes by its name. */
  parameter?: {
    edge: 'start' | 'last'
    write(name: string, value: Json): JsonObject
    read(name: string, params: JsonObject): Json | undefined
  }
  /** What stands under the field's path. */
  toCondition(operand: Json): Json
  /** Null when the condition is not this operator's. */
  fromCondition(condition: Json): { operand?: Json } | null
}

const PLACEHOLDERS = ['$param', '$me', '$now']

function isPlaceholder(value: Json): boolean {
  return PLACEHOLDERS.some((key) => memberOf(value, key) !== undefined)
}

function soleOperand(condition: Json, key: string): Json | undefined {
  return isObject(condition) && Object.keys(condition).length === 1 ? condition[key] : undefined
}

export function fixed(id: string, label: string, condition: Json, ...spellings: Json[]): FilterOperator {
  return {
    id,
    label,
    operand: null,
    toCondition: () => condition,
    fromCondition: (given) => ([condition, ...spellings].some((known) => sameJson(known, given)) ? {} : null),
  }
}

/** An operator that is one of MongoDB's own. Comparisons with null or empty text have operators to themselves. */
export function comparing(id: string, label: string, operand: Shape): FilterOperator {
  return {
    id,
    label,
    operand,
    toCondition: (value) => ({ [`$${id}`]: value }),
    fromCondition(condition) {
      const value = soleOperand(condition, `$${id}`)
      if (value === undefined || value === null || value === '') return null
      return Array.isArray(value) && value.includes(null) ? null : { operand: value }
    },
  }
}

export function equalTo(label: string, operand: Shape): FilterOperator {
  const explicit = comparing('eq', label, operand)
  const standsAlone = (value: Json): boolean => !isContainer(value) || isPlaceholder(value)
  return {
    ...explicit,
    toCondition: (value) => (standsAlone(value) ? value : explicit.toCondition(value)),
    fromCondition: (condition) =>
      explicit.fromCondition(standsAlone(condition) ? { $eq: condition } : condition),
  }
}

export function equality(shape: Shape): FilterOperator[] {
  const list: Shape = { kind: 'array', items: shape }
  return [
    equalTo('is', shape),
    comparing('ne', 'is not', shape),
    comparing('in', 'is any of', list),
    comparing('nin', 'is none of', list),
  ]
}

export function amountOrder(shape: Shape): FilterOperator[] {
  return [
    comparing('gt', 'is more than', shape),
    comparing('gte', 'is at least', shape),
    comparing('lt', 'is less than', shape),
    comparing('lte', 'is at most', shape),
  ]
}

export function timeOrder(shape: Shape): FilterOperator[] {
  return [
    comparing('gte', 'is on or after', shape),
    comparing('gt', 'is after', shape),
    comparing('lte', 'is on or before', shape),
    comparing('lt', 'is before', shape),
  ]
}

const escaped = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')

function matching(id: string, label: string, start = '', end = ''): FilterOperator {
  const toCondition = (text: Json): JsonObject => ({
    $regex: typeof text === 'string' ? start + escaped(text) + end : text,
    $options: 'i',
  })
  return {
    id,
    label,
    operand: { kind: 'text' },
    ...(start + end !== '' && { literalOnly: true }),
    toCondition,
    fromCondition(condition) {
      const pattern = memberOf(condition, '$regex')
      if (pattern === undefined || (typeof pattern !== 'string' && start + end !== '')) return null
      const operand =
        typeof pattern === 'string'
          ? pattern.slice(start.length, pattern.length - end.length).replace(/\\(.)/gs, '$1')
          : pattern
      return sameJson(toCondition(operand), condition) ? { operand } : null
    },
  }
}

const contains = matching('contains', 'contains')

export const textMatching: FilterOperator[] = [
  contains,
  {
    ...contains,
    id: 'lacks',
    label: 'does not contain',
    toCondition: (text) => ({ $not: contains.toCondition(text) }),
    fromCondition: (condition) => contains.fromCondition(soleOperand(condition, '$not') ?? null),
  },
  matching('starts', 'starts with', '^'),
  matching('ends', 'ends with', '', '$'),
]

const missingChecks = [
  fixed('missing', 'is not set', { $exists: false }),
  fixed('null', 'is null', { $type: 'null' }),
]

export const emptyChecks: FilterOperator[] = [
  fixed('empty', 'is empty', { $eq: null }, null),
  fixed('filled', 'is not empty', { $ne: null }),
  ...missingChecks,
]

export const emptyTextChecks: FilterOperator[] = [
  fixed('empty', 'is empty', { $in: [null, ''] }),
  fixed('filled', 'is not empty', { $nin: [null, ''] }),
  ...missingChecks,
  fixed('blank', 'is empty text', { $eq: '' }, ''),
]

export const emptyListChecks: FilterOperator[] = [
  fixed('empty', 'is empty', { $in: [null, []] }),
  fixed('filled', 'is not empty', { $nin: [null, []] }),
  ...missingChecks,
]
