import type { ObjectId } from 'mongodb'
import { historyOf, type ChangeRecord, type HistoryRecord } from '../../../models/change.ts'
import type { Collection } from '../../collections/collection.ts'
import type { StoredDocument } from '../../fields/bson/stored.ts'
import { isUnconditional, type Condition } from '../../query/conditions.ts'
import type { Call } from '../call.ts'
import { isInCharge } from '../change/batches.ts'
import { matchesFilter } from '../match-filter.ts'
import { scopeOf } from '../scope.ts'
import { collationOf } from '../storage.ts'
import { cursorBatches, isBatch, snapshotIn } from './records.ts'

/** Whether the find hooks let the caller have any of these versions of a document. */
export async function isAnyInScope(
  call: Call,
  collection: Collection,
  versions: StoredDocument[],
): Promise<boolean> {
  const scope = await scopeOf(call, collection, 'one')
  return (await matchesFilter(call, versions, scope, collationOf(collection))).includes(true)
}

/**
 * The records that a model's find hooks let the caller know of. A change counts if the hooks find its document
 * before or after it, so that one which hid the document can be undone. A batch goes by its first write.
 */
export async function inScope<Found extends HistoryRecord>(
  call: Call,
  { collection, scope }: { collection: Collection; scope: Condition },
  records: Found[],
): Promise<Found[]> {
  if (isUnconditional(scope) || records.length === 0) return records
  const history = historyOf(call.runtime.store.state)
  const judgedBy = new Map<Found, ObjectId | boolean>()
  for (const record of records) {
    const isOwn = record.actor.id === call.caller.id
    if (isBatch(record)) {
      const first = isOwn ? null : await history.findOne({ batchId: record._id }, { projection: { _id: 1 } })
      // With no write to go by, nothing says whose it is, and an admin may be another tenant's.
      const isTheirs = call.runtime.withCaller ? isOwn : isInCharge(call, record)
      judgedBy.set(record, first && !record.standsFor ? first._id : isTheirs)
    } else judgedBy.set(record, (isOwn && isCreation(record)) || record._id)
  }
  const ids = [...judgedBy.values()].filter((judge) => typeof judge !== 'boolean')
  const passing = new Set<string>()
  for await (const changes of cursorBatches(history.find({ _id: { $in: ids } }))) {
    const versions = changes.flatMap(({ _id, before, after }) =>
      [before, after].flatMap((bytes) => snapshotIn(bytes) ?? []).map(({ document }) => ({ _id, document })),
    )
    const documents = versions.map(({ document }) => document)
    const met = await matchesFilter(call, documents, scope, collationOf(collection))
    for (const [place, { _id }] of versions.entries()) if (met[place]) passing.add(String(_id))
  }
  return [...judgedBy].flatMap(([record, judge]) =>
    judge === true || passing.has(String(judge)) ? record : [],
  )
}

/** Whoever makes a document that the hooks hide must be able to take it back. */
function isCreation({ action, effectOf }: ChangeRecord): boolean {
  return action === 'create' && !effectOf
}
