import { viewOfGrants } from '../../../access/view.ts'
import type { Collection } from '../../../collections/collection.ts'
import { Refusal } from '../../../errors.ts'
import { notesOf } from '../../../fields/notes.ts'
import { isIndex } from '../../../fields/objects.ts'
import { itemShapes, type ResolvedPath } from '../../../fields/paths.ts'
import { singleShape } from '../../../protocol/shape.ts'
import type { AskedJoin } from '../../../query/asked-joins.ts'
import { fieldAt, storedFieldAt, type FieldScope } from '../../../query/field-scope.ts'
import { MOST_HOPS, tooManyHops, referencesAt, type Relation } from '../../../query/hops.ts'
import type { Call } from '../../call.ts'
import { permit } from '../../permit.ts'
import { keyShapesOf, mixesIdForms } from '../../references/id-forms.ts'

const MOST_JOINS = 30

/** How far a query has gone through references. */
export interface Trail {
  hops: number
  /** Shared by all the parts of one query. */
  spent: { joins: number }
}

export const newTrail = (): Trail => ({ hops: 0, spent: { joins: 0 } })

export function further({ hops, spent }: Trail): Trail {
  if (hops === MOST_HOPS) throw tooManyHops()
  if (++spent.joins > MOST_JOINS)
    throw new Refusal('over_limit', `A query may follow at most ${MOST_JOINS} references.`)
  return { hops: hops + 1, spent }
}

export interface Followed {
  relation: Relation
  target: Collection
  /** The target's fields that the relation reads, which the caller must see. */
  uses: string[]
}

/** Where a join of a query on `from` leads. `scope` is what the caller sees of `from`. */
export function follow(call: Call, from: Collection, scope: FieldScope, asked: AskedJoin): Followed {
  const name = 'hop' in asked ? asked.hop.to : asked.collection
  const target = call.runtime.collections.get(name)
  if (!target) throw new Refusal('bad_query', `There is no collection named "${name.slice(0, 200)}".`)
  if ('hop' in asked) {
    const { name: path, foreignField } = asked.hop
    const local = fieldAt(scope, path)
    const lookup = local.field && notesOf(local.field).lookup
    if (!lookup) requireOneMeaning(path, local, target)
    const own = lookup ? keyShapesOf(from, lookup.localField) : local.shapes
    const mixesIds = mixesIdForms(own, keyShapesOf(target, foreignField))
    return {
      relation: { ...asked.hop, mixesIds },
      target,
      uses: foreignField === '_id' ? [] : [foreignField],
    }
  }
  const resolved = storedFieldAt(viewOfGrants(target, permit(call, target, 'list')), asked.path)
  const reference = referencesAt(resolved).find(({ to }) => to.includes(from.name))
  if (!reference || resolved.path.split('.').some(isIndex))
    throw new Refusal(
      'bad_query',
      `"${asked.path}" of ${target.pluralTitle} does not refer to ${from.pluralTitle}.`,
    )
  const { foreignField: key, chosenBy } = reference
  const chooser = resolved.inList ? undefined : chosenBy
  if (!chooser) requireOneMeaning(asked.path, resolved, from)
  return {
    relation: {
      to: name,
      localField: key ? storedFieldAt(scope, key).path : '_id',
      foreignField: resolved.path,
      isList: true,
      mixesIds: mixesIdForms(resolved.shapes, keyShapesOf(from, key)),
      match: chooser ? { [chooser]: from.key } : undefined,
    },
    target,
    uses: chooser ? [asked.path, chooser] : [asked.path],
  }
}

/** A number or a text that means a document here may mean another thing in the next document. An ObjectId is unique. */
export function hasOneMeaning({ shapes }: ResolvedPath, { name }: Collection): boolean {
  const meansIt = shapes
    .map(singleShape)
    .every((shape) => shape.kind === 'reference' && shape.to.every((to) => to === name))
  return meansIt || itemShapes(shapes).every(({ kind }) => kind === 'objectId' || kind === 'uuid')
}

function requireOneMeaning(path: string, resolved: ResolvedPath, target: Collection): void {
  if (hasOneMeaning(resolved, target)) return
  throw new Refusal(
    'bad_query',
    `"${path}" refers to ${target.pluralTitle} in only some documents, and its values do not tell in which.`,
  )
}
