import {
  Binary,
  MongoBulkWriteError,
  MongoServerError,
  type AnyBulkWriteOperation,
  type Collection,
} from 'mongodb'
import { historyOf, type ChangeRecord } from '../../../models/change.ts'
import { withIds } from '../../query/conditions.ts'
import { isDatabaseAway } from '../database/failure.ts'
import { documentsOf, type Store } from '../store.ts'
import type { Group } from './job.ts'
import { WriteConflict, type Staged } from './staged.ts'

const hasty = { writeConcern: { w: 1, journal: false }, ignoreUndefined: true } as const

/**
 * Without transactions: announces the writes in history, makes each on condition, and then confirms or
 * withdraws it. The journal keeps that order, so waiting for it once, at the end, is enough.
 * Gives the failure of each write that did not happen.
 */
export async function commitInSteps(
  store: Store,
  { collection, writes: group, bypassDocumentValidation }: Group,
): Promise<Map<Staged, unknown>> {
  const documents = documentsOf(store, collection)
  const history = historyOf(store.state)
  await history.insertMany(
    group.map(({ record }) => ({ ...record, pending: true })),
    hasty,
  )
  const failures = new Map<Staged, unknown>()
  await Promise.all([
    insertAll(
      documents,
      group.filter(({ step }) => 'insertOne' in step),
      failures,
      bypassDocumentValidation,
    ),
    ...group.map((staged) =>
      change(documents, staged, bypassDocumentValidation).catch((error: unknown) =>
        failures.set(staged, error),
      ),
    ),
  ])
  // Whether such a write happened is not known. Its entry stays pending, and is settled later.
  for (const error of failures.values()) if (isDatabaseAway(error)) throw error

  const settling = group.map((staged): AnyBulkWriteOperation<ChangeRecord> => {
    const { _id, after, before } = staged.record
    if (failures.has(staged)) return { deleteOne: { filter: { _id } } }
    return {
      updateOne: {
        filter: { _id },
        update: { $unset: { pending: 1 }, ...(before && after && { $set: { after } }) },
      },
    }
  })
  await history.bulkWrite(settling, { writeConcern: { w: 'majority', journal: true } })
  return failures
}

async function insertAll(
  documents: Collection,
  inserts: Staged[],
  failures: Map<Staged, unknown>,
  bypassDocumentValidation: boolean,
): Promise<void> {
  if (inserts.length === 0) return
  try {
    const options = { ...hasty, ordered: false, forceServerObjectId: true, bypassDocumentValidation }
    await documents.bulkWrite(
      inserts.map(({ step }) => step),
      options,
    )
  } catch (error) {
    if (!(error instanceof MongoBulkWriteError) || isDatabaseAway(error)) throw error
    for (const { index, code, errmsg } of [error.writeErrors].flat()) {
      const staged = inserts[index]
      if (staged) failures.set(staged, new MongoServerError({ code, message: errmsg }))
    }
  }
}

async function change(
  documents: Collection,
  { step, record, expects }: Staged,
  bypassDocumentValidation: boolean,
): Promise<void> {
  if ('insertOne' in step) return
  if (expects) {
    const bytes = await documents.findOne(withIds([record.documentId]), { raw: true })
    if (!(bytes instanceof Uint8Array) || Buffer.compare(bytes, expects) !== 0) throw new WriteConflict()
  }
  if ('deleteOne' in step) {
    if ((await documents.deleteOne(step.deleteOne.filter, hasty)).deletedCount === 0)
      throw new WriteConflict()
    return
  }
  const options = { ...hasty, raw: true, returnDocument: 'after', bypassDocumentValidation } as const
  const after = await ('updateOne' in step
    ? documents.findOneAndUpdate(step.updateOne.filter, step.updateOne.update, {
        ...options,
        upsert: !record.before,
      })
    : documents.findOneAndReplace(step.replaceOne.filter, step.replaceOne.replacement, options))
  if (!(after instanceof Uint8Array)) throw new WriteConflict()
  record.after = new Binary(after)
}
