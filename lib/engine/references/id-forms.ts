// A reference may store an ObjectId as text, or the other way round. Mongoose casts between them, and MongoDB does not.
import { ObjectId } from 'mongodb'
import type { Collection } from '../../collections/collection.ts'
import { bsonTypeOf } from '../../fields/bson/stored.ts'
import { itemShapes, resolvePath } from '../../fields/paths.ts'
import type { Shape } from '../../protocol/shape.ts'

export function keyShapesOf({ shape, idShape }: Collection, path = '_id'): Shape[] {
  if (path === '_id') return [idShape]
  const resolved = resolvePath(shape, path, false)
  return typeof resolved === 'string' ? [] : resolved.shapes
}

/** Whether one end of a reference holds an ObjectId where the other holds text. */
export function mixesIdForms(one: Shape[], other: Shape[]): boolean {
  const isAll = (shapes: Shape[], kind: Shape['kind']): boolean =>
    shapes.length > 0 && itemShapes(shapes).every((shape) => shape.kind === kind)
  return (isAll(one, 'objectId') && isAll(other, 'text')) || (isAll(one, 'text') && isAll(other, 'objectId'))
}

export function bothIdForms(id: unknown): unknown[] {
  if (typeof id === 'string') return /^[\da-f]{24}$/i.test(id) ? [id, new ObjectId(id)] : [id]
  return bsonTypeOf(id) === 'ObjectId' ? [id, String(id)] : [id]
}
