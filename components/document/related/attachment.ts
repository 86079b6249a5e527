import { pointerTo, sameJson, valueAt, type Value } from '@/components/fields/json'
import { stepTo } from '@/components/table/grid/save-cell'
import type { JsonObject, PatchStep } from '@/lib/protocol/json'
import type { Relation } from './relations'

type Reference = Pick<Relation, 'field' | 'where'>

export const pointerOf = (path: string): string => path.split('.').reduce(pointerTo, '')

export function heldIn(item: JsonObject, { field }: Reference): Value {
  return valueAt(item, field.path.split('.'))
}

export function isAttached(item: JsonObject, { where }: Reference): boolean {
  return Object.entries(where).every(([path, value]) =>
    [valueAt(item, path.split('.'))].flat().some((held) => sameJson(held, value)),
  )
}

/** Inside a list of groups there is no telling which item to change, or what else a new one should hold. */
export function canAttach({ collection, field }: Relation): boolean {
  const isNested = field.shape.kind === 'array' && field.shape.items.kind === 'array'
  return collection.can.patch && !field.readOnly && !field.inArray && !isNested && field.path !== '_id'
}

export function canDetach(relation: Relation, item: JsonObject): boolean {
  const { field, where } = relation
  if (!canAttach(relation)) return false
  const held = heldIn(item, relation)
  const fewest = ('minItems' in field.shape && field.shape.minItems) || 0
  if (!Array.isArray(held)) return field.shape.kind === 'array' || !field.field.required
  return held.filter((one) => !sameJson(one, where[field.path])).length >= fewest
}

/** A list gains one item. Any other reference is replaced, along with the field that names its collection. */
export function attachSteps(item: JsonObject, reference: Reference): PatchStep[] {
  const { field, where } = reference
  const held = heldIn(item, reference)
  return Object.entries(where).map(([path, value]): PatchStep => {
    if (field.shape.kind !== 'array') return stepTo(item, path.split('.'), value)
    if (Array.isArray(held)) return { op: 'add', path: `${pointerOf(path)}/-`, value }
    return stepTo(item, path.split('.'), held === undefined || held === null ? [value] : [held, value])
  })
}

export function detachSteps(item: JsonObject, reference: Reference): PatchStep[] {
  const { field, where } = reference
  const held = heldIn(item, reference)
  const path = pointerOf(field.path)
  if (!isAttached(item, reference)) return []
  if (!Array.isArray(held)) return [{ op: 'remove', path }]
  return held
    .flatMap((one, index): PatchStep[] =>
      sameJson(one, where[field.path]) ? [{ op: 'remove', path: `${path}/${index}` }] : [],
    )
    .toReversed()
}
