import type { FieldScope } from './field-scope.ts'
import { reach, type ReachedPath, type ScopeOf } from './reach.ts'
import { isIndex, isPlainObject, objectFrom, own } from '../fields/objects.ts'
import { Refusal } from '../errors.ts'
import type { Json, JsonObject } from '../protocol/json.ts'

export interface Selection {
  keeps: 'listed' | 'others'
  paths: string[][]
  /** Those of the listed paths that lie in other documents. */
  reached?: ReachedPath[]
}

/** A MongoDB projection of ones or of zeros. `_id` stays unless it is ruled out. */
export function parseSelect(select: unknown, view: FieldScope, scopeOf: ScopeOf): Selection | undefined {
  if (select === undefined) return undefined
  if (!isPlainObject(select)) throw new Refusal('bad_query', 'Query `select` must be a JSON object.')
  const entries = Object.entries(select).map(([name, flag]) => {
    if (![0, 1, true, false].includes(flag as number)) {
      throw new Refusal('bad_query', `In query \`select\`, "${name}" must be 1 or 0.`)
    }
    return { ...reach(view, name, scopeOf), isKept: Boolean(flag) }
  })
  const [kept, dropped] = [true, false].map((isKept) =>
    entries.filter((entry) => entry.isKept === isKept).map(({ path }) => path.split('.')),
  ) as [string[][], string[][]]
  if (kept.length === 0) return dropped.length > 0 ? { keeps: 'others', paths: dropped } : undefined
  if (dropped.some((path) => path.join() !== '_id')) {
    throw new Refusal('bad_query', 'Query `select` cannot both include and exclude fields.')
  }
  const reached = entries.filter(({ legs }) => legs.length > 1)
  return { keeps: 'listed', paths: dropped.length > 0 ? kept : [['_id'], ...kept], reached }
}

export function withoutReached({ keeps, paths, reached = [] }: Selection): Selection {
  return { keeps, paths: paths.filter((keys) => !reached.some(({ path }) => path === keys.join('.'))) }
}

export function applySelection(item: JsonObject, selection: Selection | undefined): JsonObject {
  return selection ? (project(item, selection) as JsonObject) : item
}

function project(value: unknown, { keeps, paths }: Selection): unknown {
  if (Array.isArray(value)) return value.map((item) => project(item, { keeps, paths }) ?? null)
  if (!isPlainObject(value)) return keeps === 'others' ? value : undefined
  return objectFrom(Object.keys(value), (key) => {
    const inner = paths.filter(([first]) => first === key).map((path) => path.slice(1))
    const isWhole = inner.length === 0 || inner.some((path) => path.length === 0)
    if (!isWhole) return project(value[key], { keeps, paths: inner })
    return inner.length > 0 === (keeps === 'listed') ? value[key] : undefined
  })
}

/** A path through a list gives a list. */
export function pluck(value: Json | undefined, keys: string[], depth = 0): Json | undefined {
  const key = keys[depth]
  if (key === undefined) return value
  if (Array.isArray(value) && !isIndex(key)) return value.map((item) => pluck(item, keys, depth) ?? null)
  return pluck(own(value, key) as Json | undefined, keys, depth + 1)
}
