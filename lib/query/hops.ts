import { Refusal } from '../errors.ts'
import type { StoredDocument } from '../fields/bson/stored.ts'
import { notesOf } from '../fields/notes.ts'
import { isIndex } from '../fields/objects.ts'
import { resolvePath, type ResolvedPath } from '../fields/paths.ts'
import { singleShape, type ReferenceShape } from '../protocol/shape.ts'
import { storedFieldAt, type FieldScope } from './field-scope.ts'

export const MOST_HOPS = 3

export const tooManyHops = (): Refusal =>
  new Refusal('over_limit', `A path may go through at most ${MOST_HOPS} references.`)

/** How a document finds those of the collection `to`: they hold one of its `localField` values in `foreignField`. */
export interface Relation {
  to: string
  localField: string
  foreignField: string
  /** What those documents must meet besides. */
  match?: StoredDocument
  /** It may lead to several documents. */
  isList: boolean
  /** One end holds an ObjectId, and the other its text. */
  mixesIds?: boolean
}

/** A path's first step into another collection. In `customer.tier`, `name` is `customer` and `rest` is `tier`. */
export interface Hop extends Relation {
  name: string
  rest: string
}

export function referencesAt({ shapes }: ResolvedPath): ReferenceShape[] {
  return shapes.map(singleShape).filter((shape) => shape.kind === 'reference')
}

/** Undefined for a path that stays within its document, or that the scope does not show. */
export function hopOn(scope: FieldScope, path: string): Hop | undefined {
  const keys = path.split('.')
  for (let length = 1; length < keys.length; length++) {
    const [name, rest] = [keys.slice(0, length).join('.'), keys.slice(length).join('.')]
    const resolved = resolvePath(scope.shape, name, false)
    if (typeof resolved === 'string') return undefined
    const references = referencesAt(resolved)
    const [reference] = references
    if (!reference || isIndex(keys[length] ?? '')) continue
    // An id that is an object has parts of its own.
    if ('fields' in reference.id && resolvePath(scope.shape, path, false) !== 'unknown') return undefined
    const [to, another] = new Set(references.flatMap((one) => one.to))
    if (to === undefined) return undefined
    if (another !== undefined)
      throw new Refusal(
        'bad_query',
        `"${name}" may point into several collections, so no path goes through it.`,
      )
    const lookup = resolved.field && notesOf(resolved.field).lookup
    return {
      name,
      rest,
      to,
      localField: lookup?.localField ?? storedFieldAt(scope, name).path,
      foreignField: lookup?.foreignField ?? reference.foreignField ?? '_id',
      match: lookup?.match,
      isList: resolved.inList || resolved.shapes.some(({ kind }) => kind === 'array'),
    }
  }
  return undefined
}

/** The part of a path that lies in the document itself. */
export function ownPartOf(scope: FieldScope, path: string): string {
  return hopOn(scope, path)?.name ?? path
}
