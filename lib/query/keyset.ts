import { valueAt } from '../fields/objects.ts'
import { bsonTypeOf, sameValue, type StoredDocument } from '../fields/stored.ts'
import { allOf, type Condition } from './conditions.ts'
import type { SortKey } from './sort.ts'

const DECIMAL_DIGITS = 34

/** A missing value sorts as null does. */
export function sortValuesOf(document: StoredDocument, sort: SortKey[]): unknown[] {
  return sort.map(({ path }) => valueAt(document, path.split('.')) ?? null)
}

/** Whether a sort takes two lists of values for equal. To it, 5, 5.0 and 5.00 are, whatever their types. */
export function areTied(a: unknown[], b: unknown[]): boolean {
  return a.every((value, place) => sameValue(value, b[place]) || isSameAmount(value, b[place]))
}

function isSameAmount(a: unknown, b: unknown): boolean {
  const amount = amountOf(a)
  return amount !== undefined && amount === amountOf(b)
}

/** A number's digits and exponent, without spare zeros. MongoDB compares a double with a decimal by making it one. */
function amountOf(value: unknown): string | undefined {
  const type = bsonTypeOf(value)
  if (typeof value !== 'number' && type !== 'Decimal128' && type !== 'Long') return undefined
  const text = typeof value === 'number' ? value.toPrecision(DECIMAL_DIGITS) : String(value)
  const [, sign, whole, fraction = '', exponent = '0'] = /^(-?)(\d+)(?:\.(\d+))?(?:e(.+))?$/i.exec(text) ?? []
  if (whole === undefined) return text
  const digits = (whole + fraction).replace(/^0+/, '')
  if (digits === '') return '0'
  return `${sign}${digits.replace(/0+$/, '')}e${Number(exponent) + digits.length - fraction.length}`
}

export function tiedWith(values: unknown[], sort: SortKey[]): Condition {
  return allOf(sort.map(({ path }, index) => ({ [path]: { $eq: values[index] } })))
}

/** `$expr` compares across BSON types as a sort does, where a plain `$gt` would skip the other types. */
function beyond({ path, direction }: SortKey, value: unknown): Condition | undefined {
  if (value === null) return direction === 1 ? { [path]: { $ne: null } } : undefined
  return { $expr: { [direction === 1 ? '$gt' : '$lt']: [`$${path}`, { $literal: value }] } }
}

/** What ties with a value, and what follows it. */
export function startingAt({ path, direction }: SortKey, value: unknown): Condition {
  return { $expr: { [direction === 1 ? '$gte' : '$lte']: [`$${path}`, { $literal: value }] } }
}

/** What ties with a value, and what comes before it. */
export function endingAt(key: SortKey, value: unknown): Condition {
  return startingAt({ ...key, direction: key.direction === 1 ? -1 : 1 }, value)
}

/** The stretches of an index that follow a document, in order, each with the keys that still vary in it. */
export function rangesAfter(values: unknown[], sort: SortKey[]): { condition: Condition; sort: SortKey[] }[] {
  const ranges = sort.flatMap((key, index) => {
    const further = beyond(key, values[index])
    return further
      ? [{ condition: allOf([tiedWith(values, sort.slice(0, index)), further]), sort: sort.slice(index) }]
      : []
  })
  return ranges.reverse()
}
