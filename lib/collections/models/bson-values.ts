// A model may come from another copy of Mongoose, whose BSON classes are not ours. Bytes pass between the two,
// except for the common values, which are copied as a trip through bytes would leave them.
import { BSON, Double, Int32 } from 'mongodb'
import { isPlainObject, objectFrom } from '../../fields/objects.ts'
import { bsonTypeOf, bytesOf, isInt32, snapshotOf } from '../../fields/stored.ts'
import type { AnyModel } from '../collection.ts'

export function toModelValue(model: AnyModel, stored: unknown): unknown {
  const theirs = model.base.mongo.BSON
  return copied(stored, theirs.ObjectId === BSON.ObjectId, (value) => {
    if (typeof value !== 'object') return value
    const type = bsonTypeOf(value)
    if (type === 'Int32' || type === 'Double') return (value as Int32).value
    return theirs.deserialize(bytesOf({ value }), { bsonRegExp: true }).value
  })
}

export function fromModelValue(model: AnyModel, live: unknown): unknown {
  const theirs = model.base.mongo.BSON
  return copied(live, theirs.ObjectId === BSON.ObjectId, (value) => {
    if (typeof value === 'number')
      return isInt32(value) && !Object.is(value, -0) ? new Int32(value) : new Double(value)
    return snapshotOf(theirs.serialize({ value }, { ignoreUndefined: true })).document.value
  })
}

function copied(value: unknown, sharesClasses: boolean, convert: (value: unknown) => unknown): unknown {
  if (value === undefined || value === null || typeof value === 'string' || typeof value === 'boolean')
    return value
  if (typeof value !== 'object' || 'toBSON' in value) return convert(value)
  if (Array.isArray(value)) return Array.from(value, (item) => copied(item, sharesClasses, convert) ?? null)
  if (isPlainObject(value)) {
    // BSON may take these for a reference, or for one of its own values.
    if ('$ref' in value || '_bsontype' in value) return convert(value)
    return objectFrom(Object.keys(value), (key) => copied(value[key], sharesClasses, convert))
  }
  if (value instanceof Date && !Number.isNaN(value.getTime())) return new Date(value)
  const isShared =
    sharesClasses && (value.constructor === BSON.ObjectId || value.constructor === BSON.Decimal128)
  return isShared ? value : convert(value)
}
