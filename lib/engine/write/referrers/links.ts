import type { Collection } from '../../../collections/collection.ts'
import type { StoredDocument } from '../../../fields/bson/stored.ts'
import { encodeValue } from '../../../fields/encoder.ts'
import { anyShape } from '../../../fields/members.ts'
import { own } from '../../../fields/objects.ts'
import { itemShapes, resolvePath } from '../../../fields/paths.ts'
import { referencePaths, type ReferencePath } from '../../../fields/reference-paths.ts'
import { walk } from '../../../fields/walk.ts'
import type { DeleteEffect, ReferrerChoice } from '../../../protocol/deletion.ts'
import type { Json } from '../../../protocol/json.ts'
import type { Shape } from '../../../protocol/shape.ts'
import type { Call } from '../../call.ts'
import { targetOf } from '../../read/relations.ts'

/** A path by which the documents of one collection refer to those of another, or of the same. */
export interface Link extends ReferencePath {
  from: Collection
  to: Collection
  /** One for each branch of a union that has it. */
  shapes: Set<Shape>
}

const known = new WeakMap<Collection, Link[]>()

export function linksTo({ runtime }: Call, to: Collection): Link[] {
  let links = known.get(to)
  if (links) return links
  const distinct = new Map<string, Link>()
  for (const from of runtime.collections.values()) {
    // A view only shows the references of another collection.
    if (from.storage.kind === 'view') continue
    for (const reference of referencePaths(from.shape)) {
      const { path, shape, isSearchable } = reference
      if (!isSearchable || !shape.to.includes(to.name)) continue
      const key = JSON.stringify([from.name, path, shape])
      const link = distinct.get(key) ?? { ...reference, from, to, shapes: new Set() }
      distinct.set(key, link)
      link.shapes.add(shape)
    }
  }
  known.set(to, (links = [...distinct.values()]))
  return links
}

export function actionOn({ shape }: Link, { referrers, moveTo }: ReferrerChoice): DeleteEffect['action'] {
  return moveTo === undefined ? (shape.onDelete ?? referrers ?? 'keep') : 'move'
}

/** Whether deleting one document of a collection can depend on another of it, or change one. */
export function reachesItself(call: Call, collection: Collection, choice: ReferrerChoice = {}): boolean {
  const reached = new Set([collection])
  for (const target of reached) {
    for (const link of linksTo(call, target)) {
      const action = actionOn(link, choice)
      if (action !== 'keep' && link.from === collection) return true
      if (action === 'cascade') reached.add(link.from)
    }
  }
  return false
}

export function valuesAt(value: unknown, [key, ...rest]: string[]): unknown[] {
  if (Array.isArray(value)) return value.flatMap((item) => valuesAt(item, key ? [key, ...rest] : []))
  if (value === null || value === undefined) return []
  return key ? valuesAt(own(value, key), rest) : [value]
}

/** What a link holds to mean this document. It is in the wire form, since the two ends may store it as different types. */
export function namesOf({ to, shape: { foreignField } }: Link, target: StoredDocument): Json[] {
  if (!foreignField) return [encodeValue(target._id, to.idShape)]
  const resolved = resolvePath(to.shape, foreignField, true)
  const [shape = anyShape] = typeof resolved === 'string' ? [] : itemShapes(resolved.shapes)
  return valuesAt(target, foreignField.split('.')).map((value) => encodeValue(value, shape))
}

/** The references that a document holds by a link, in their stored order. */
export function heldBy(call: Call, link: Link, stored: StoredDocument): { path: string[]; value: unknown }[] {
  const held: { path: string[]; value: unknown }[] = []
  walk({ value: stored, shape: link.from.shape, path: [] }, ({ value, shape, path }) => {
    const options = 'branches' in shape ? shape.branches.map((branch) => branch.shape) : [shape]
    if (!options.some((one) => link.shapes.has(one))) return shape.kind !== 'any'
    if (targetOf(call, link.shape, stored, path) === link.to) held.push({ path, value })
    return false
  })
  return held
}
