import { storedFieldAt, type FieldScope } from './field-scope.ts'
import { itemShapes, resolvePath } from '../fields/paths.ts'
import { Refusal } from '../errors.ts'
import { concreteShapes } from '../fields/registry.ts'
import { readSort, type SortWord } from '../protocol/names.ts'
import { hopOn, ownPartOf, type Hop } from './hops.ts'
import type { Shape } from '../protocol/shape.ts'

export interface SortKey {
  path: string
  direction: 1 | -1
  /** MongoDB sorts a list by one of its items, which no condition can ask for again. */
  mayBeList: boolean
  /** The value is another document's. `path` is then the name that it is lent under. */
  hop?: Hop
}

const MOST_SORT_KEYS = 8

/** The words of a sort, or undefined if one is no field. A sort by one field needs no quotes around its name. */
export function knownSortWords(text: string, scope: FieldScope): SortWord[] | undefined {
  const readings = [
    readSort(text),
    [{ path: text.replace(/^[-+]/, ''), descending: text.startsWith('-') }],
    [{ path: text, descending: false }],
  ]
  return readings.find((words) =>
    words.every(({ path }) => resolvePath(scope.shape, ownPartOf(scope, path), false) !== 'unknown'),
  )
}

/** `_id` comes last, to settle ties. */
export function parseSort(text: string | undefined, view: FieldScope): SortKey[] {
  const keys: SortKey[] = []
  const words = text ? (knownSortWords(text, view) ?? readSort(text)) : []
  if (words.length > MOST_SORT_KEYS)
    throw new Refusal('over_limit', `A sort may name at most ${MOST_SORT_KEYS} fields.`)
  for (const { path: name, descending } of words) {
    const direction = descending ? -1 : 1
    const hop = hopOn(view, name)
    if (hop) {
      // No condition can find its place again either.
      const key = { path: `__fieldbook_sort_${keys.length}`, direction, mayBeList: true, hop } as const
      if (!keys.some(({ path }) => path === '_id')) keys.push(key)
      continue
    }
    const { path, shapes, inList } = storedFieldAt(view, name)
    requireOrdered(name, shapes)
    if (keys.some((key) => key.path === path || key.path === '_id')) continue
    const mayBeList =
      inList || shapes.flatMap(concreteShapes).some(({ kind }) => kind.comparisons.includes('items'))
    keys.push({ path, direction, mayBeList: mayBeList && path !== '_id' })
  }
  if (keys.at(-1)?.path === '_id') return keys
  return [...keys, { path: '_id', direction: keys.at(-1)?.direction ?? 1, mayBeList: false }]
}

export function requireOrdered(name: string, shapes: Shape[]): void {
  const kinds = itemShapes(shapes).flatMap(concreteShapes)
  if (kinds.every(({ kind }) => kind.comparisons.includes('order'))) return
  throw new Refusal('bad_query', `"${name}" holds objects, so sort by one of their fields.`)
}

export function reversed(keys: SortKey[]): SortKey[] {
  return keys.map((key) => ({ ...key, direction: key.direction === 1 ? -1 : 1 }))
}

/** A map, because an object would move a path that looks like a number to the front. */
export function sortSpecification(keys: SortKey[]): Map<string, 1 | -1> {
  return new Map(keys.map(({ path, direction }) => [path, direction]))
}
