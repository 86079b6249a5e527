import type { Collection } from '../../../collections/collection.ts'
import { isPlainObject } from '../../../fields/objects.ts'
import type { ResolvedPath } from '../../../fields/paths.ts'
import { allOf, type Condition } from '../../../query/conditions.ts'
import type { Relation } from '../../../query/hops.ts'

/** The documents of another collection that a read may reach, and how each of its own finds them. */
export interface Join extends Pick<Relation, 'localField' | 'foreignField' | 'isList' | 'mixesIds'> {
  collection: Collection
  /** That of the caller's own plan for that collection. */
  filter: Condition
}

/** A value of another document, which a pipeline lends to each of its own under the name `as`. */
export interface JoinedValue extends Join {
  as: string
  /** Where the value is, over there. */
  value: ResolvedPath
  further?: JoinedValue
}

export function joinOf(
  { localField, foreignField, isList, mixesIds, match }: Relation,
  { collection, filter }: Pick<Join, 'collection' | 'filter'>,
): Join {
  return { localField, foreignField, isList, mixesIds, collection, filter: allOf([filter, match]) }
}

/** "It has a target that this plan finds". MongoDB refuses the key, so a join that is not resolved finds nothing. */
export function joinOn(relation: Relation, target: Pick<Join, 'collection' | 'filter'>): Condition {
  return { $join: joinOf(relation, target) }
}

const NESTING = ['$and', '$or', '$nor', '$not', '$elemMatch']

/** A condition with each `{ $join }` replaced. `isInItem` says that one stands within an `$elemMatch`. */
export function replacingJoins<Node = Join>(
  condition: Condition,
  replace: (join: Node, isInItem: boolean) => Condition,
  isInItem = false,
): Condition {
  if ('$join' in condition) return replace(condition.$join as Node, isInItem)
  let result = condition
  for (const [key, value] of Object.entries(condition)) {
    if (key.startsWith('$') && !NESTING.includes(key)) continue
    const inner = (one: unknown): unknown =>
      isPlainObject(one) ? replacingJoins(one, replace, isInItem || key === '$elemMatch') : one
    const parts = [value].flat()
    const replaced = parts.map(inner)
    if (replaced.some((one, place) => !Object.is(one, parts[place])))
      result = { ...result, [key]: Array.isArray(value) ? replaced : replaced[0] }
  }
  return result
}

export function joinsIn<Node = Join>(condition: Condition): Node[] {
  const joins: Node[] = []
  replacingJoins<Node>(condition, (join) => (joins.push(join), {}))
  return joins
}
