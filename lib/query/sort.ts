import { storedFieldAt, type FieldScope } from '../access/field-use.ts'
import { itemShapes } from '../fields/paths.ts'
import { Refusal } from '../fields/refusal.ts'
import { concreteShapes } from '../fields/registry.ts'

export interface SortKey {
  path: string
  direction: 1 | -1
  /** MongoDB sorts a list by one of its items, which no condition can ask for again. */
  mayBeList: boolean
}

const MOST_SORT_KEYS = 8

/** Names with spaces between them, and `-` before those that descend. `_id` comes last, to settle ties. */
export function parseSort(text: string | undefined, view: FieldScope): SortKey[] {
  const keys: SortKey[] = []
  const words = text?.split(/\s+/).filter(Boolean) ?? []
  if (words.length > MOST_SORT_KEYS)
    throw new Refusal('over_limit', `A sort may name at most ${MOST_SORT_KEYS} fields.`)
  for (const word of words) {
    const name = word.replace(/^[-+]/, '')
    const { path, shapes, inList } = storedFieldAt(view, name)
    const isOrdered = itemShapes(shapes)
      .flatMap(concreteShapes)
      .every(({ kind }) => kind.comparisons.includes('order'))
    if (!isOrdered) throw new Refusal('bad_query', `"${name}" holds objects, so sort by one of their fields.`)
    if (keys.some((key) => key.path === path || key.path === '_id')) continue
    const mayBeList =
      inList || shapes.flatMap(concreteShapes).some(({ kind }) => kind.comparisons.includes('items'))
    keys.push({ path, direction: word.startsWith('-') ? -1 : 1, mayBeList: mayBeList && path !== '_id' })
  }
  if (keys.at(-1)?.path === '_id') return keys
  return [...keys, { path: '_id', direction: keys.at(-1)?.direction ?? 1, mayBeList: false }]
}

export function reversed(keys: SortKey[]): SortKey[] {
  return keys.map((key) => ({ ...key, direction: key.direction === 1 ? -1 : 1 }))
}

/** A map, because an object would move a path that looks like a number to the front. */
export function sortSpecification(keys: SortKey[]): Map<string, 1 | -1> {
  return new Map(keys.map(({ path, direction }) => [path, direction]))
}
