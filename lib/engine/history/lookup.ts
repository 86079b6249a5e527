import { ObjectId, type Filter } from 'mongodb'
import { historyOf, type ChangeRecord } from '../../../models/change.ts'
import type { Collection } from '../../collections/collection.ts'
import { idsOfKey, keyOfId } from '../../fields/document-key.ts'
import { Refusal } from '../../errors.ts'
import { allOf, isUnconditional, withIds, type Condition } from '../../query/conditions.ts'
import type { Call } from '../call.ts'
import { noSuchDocument } from '../collections.ts'
import { findSnapshots } from '../read/document.ts'
import { inScope } from './in-scope.ts'
import { cursorBatches } from './records.ts'

export function changeIdOf(text: string, code: 'not_found' | 'bad_query'): ObjectId {
  if (/^[0-9a-f]{24}$/i.test(text)) return new ObjectId(text)
  throw new Refusal(code, `"${text.slice(0, 100)}" is not the id of a change.`)
}

export function noSuchChange(): Refusal {
  return new Refusal('not_found', 'There is no such change.')
}

/** The id that a key means: that of a living document, or else the likeliest that has history. */
export async function recordedId(call: Call, collection: Collection, key: string): Promise<unknown> {
  const ids = idsOfKey(key, collection.idShape)
  const [living] = await findSnapshots(call, collection, key, withIds(ids))
  if (living) return living.document._id
  for (const id of ids) {
    const filter = { collection: collection.name, documentId: { $eq: id } }
    if (await historyOf(call.runtime.store.state).findOne(filter, { projection: { _id: 1 } })) return id
  }
  throw noSuchDocument(collection)
}

/** Whether the find hooks let the caller know of each of these changes. */
export async function* scopeVerdicts(
  call: Call,
  collection: Collection,
  scope: Condition,
  changes: Filter<ChangeRecord>,
): AsyncGenerator<boolean> {
  const found = historyOf(call.runtime.store.state).find(changes, {
    projection: { before: 0, after: 0 },
    sort: { _id: -1 },
    batchSize: 100,
  })
  for await (const records of cursorBatches(found)) {
    const known = new Set(await inScope(call, { collection, scope }, records))
    yield* records.map((record) => known.has(record))
  }
}

/** A document that is out of scope, and was so at every change, looks missing. */
export async function requireKnown(
  call: Call,
  collection: Collection,
  scope: Condition,
  documentId: unknown,
  changes: Filter<ChangeRecord>,
): Promise<void> {
  if (isUnconditional(scope)) return
  const key = keyOfId(documentId, collection.idShape)
  if ((await findSnapshots(call, collection, key, allOf([withIds([documentId]), scope]))).length > 0) return
  for await (const isKnown of scopeVerdicts(call, collection, scope, changes)) if (isKnown) return
  throw noSuchDocument(collection)
}
