import type { Document } from 'mongodb'
import { documentOf } from '../../../fields/bson/bson-reader.ts'
import type { Call } from '../../call.ts'
import { collationOf } from '../../storage.ts'
import { documentsOf } from '../../store.ts'
import { readOptions } from '../options.ts'
import type { Join } from './join.ts'

/** Null would match a missing value, and a stored pattern would be run as one. */
export const IS_KEY = {
  $type: ['number', 'string', 'object', 'binData', 'objectId', 'bool', 'date', 'symbol', 'timestamp'],
}

export interface KeyBounds {
  count: number
  bytes: number
  /** Reads every target, to count each key once. */
  isDistinct: boolean
}

/** The keys of the targets that `matching` finds, or undefined if they are too many to put in a query. */
export async function keysOf(
  call: Call,
  { collection, foreignField }: Join,
  matching: Document[],
  { count, bytes, isDistinct }: KeyBounds,
): Promise<unknown[] | undefined> {
  // A collation would take two keys for one.
  const groups = isDistinct && !collationOf(collection)
  const distinct = (field: string): Document[] => (groups ? [{ $group: { _id: field } }] : [])
  const keys = foreignField.split('.')
  // An index gives the distinct values of a top-level field without reading each document.
  const first =
    groups && keys.length === 1 ? distinct(`$${foreignField}`) : [{ $project: { _id: `$${foreignField}` } }]
  const single =
    foreignField === '_id'
      ? []
      : [...first, ...keys.map(() => ({ $unwind: '$_id' })), { $match: { _id: IS_KEY } }, ...distinct('$_id')]
  const fits = { $and: [{ $lte: [{ $size: '$keys' }, count] }, { $lte: [{ $bsonSize: '$$ROOT' }, bytes] }] }
  const pipeline = [
    ...matching,
    ...single,
    { $limit: count + 1 },
    { $group: { _id: null, keys: { $push: '$_id' } } },
    { $project: { keys: { $cond: [fits, '$keys', '$$REMOVE'] } } },
  ]
  const options = { ...readOptions(call, collection), allowDiskUse: true, raw: true }
  const [found] = await documentsOf(call.runtime.store, collection).aggregate(pipeline, options).toArray()
  if (!found) return []
  return (documentOf(found as unknown as Buffer).keys as unknown[] | undefined)?.filter((key) => key !== null)
}
