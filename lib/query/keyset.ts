import { valueAt } from '../fields/objects.ts'
import type { StoredDocument } from '../fields/stored.ts'
import { allOf, type Condition } from './conditions.ts'
import type { SortKey } from './sort.ts'

/** A missing value sorts as null does. */
export function sortValuesOf(document: StoredDocument, sort: SortKey[]): unknown[] {
  return sort.map(({ path }) => valueAt(document, path.split('.')) ?? null)
}

export function tiedWith(values: unknown[], sort: SortKey[]): Condition {
  return allOf(sort.map(({ path }, index) => ({ [path]: { $eq: values[index] } })))
}

/** `$expr` compares across BSON types as a sort does, where a plain `$gt` would skip the other types. */
function beyond({ path, direction }: SortKey, value: unknown): Condition | undefined {
  if (value === null) return direction === 1 ? { [path]: { $ne: null } } : undefined
  return { $expr: { [direction === 1 ? '$gt' : '$lt']: [`$${path}`, { $literal: value }] } }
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
