import { Refusal } from '../errors.ts'
import { isIndex } from '../fields/objects.ts'
import type { ResolvedPath } from '../fields/paths.ts'
import { fieldAt, type FieldScope } from './field-scope.ts'
import { hopOn, MOST_HOPS, tooManyHops } from './hops.ts'

/** A field of a document, or of one that its references lead to. */
export interface ReachedPath extends ResolvedPath {
  /** Its part in each collection on the way: `customer`, then `address.city`. */
  legs: string[]
}

/** What a caller may see of the collection with this name. It refuses one that they may not read. */
export type ScopeOf = (name: string) => FieldScope

/** As `fieldAt`, for a path that may go through references. */
export function reach(
  scope: FieldScope,
  path: string,
  scopeOf: ScopeOf,
  allowUndeclared = false,
): ReachedPath {
  const before: ResolvedPath[] = []
  let isList = false
  let [within, rest] = [scope, path]
  for (let hop; (hop = hopOn(within, rest));) {
    if (before.push(fieldAt(within, hop.name)) > MOST_HOPS) throw tooManyHops()
    if (hop.name.split('.').some(isIndex))
      throw new Refusal(
        'bad_query',
        `"${path.slice(0, 200)}" goes through a position in a list. Name the whole list.`,
      )
    isList ||= hop.isList
    within = scopeOf(hop.to)
    rest = hop.rest
  }
  const end = fieldAt(within, rest, allowUndeclared && before.length === 0, path)
  const legs = [...before, end].map((leg) => leg.path)
  return { ...end, path: legs.join('.'), inList: isList || end.inList, legs }
}

export function canReach(scope: FieldScope, path: string, scopeOf: ScopeOf): boolean {
  try {
    return Boolean(reach(scope, path, scopeOf))
  } catch (error) {
    if (error instanceof Refusal) return false
    throw error
  }
}
