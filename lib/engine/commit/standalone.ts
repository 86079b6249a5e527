import {
  Binary,
  MongoBulkWriteError,
  MongoServerError,
  type AnyBulkWriteOperation,
  type BulkWriteOptions,
  type Collection,
} from 'mongodb'
import { historyOf, type ChangeRecord } from '../../../models/change.ts'
import { withIds } from '../../query/conditions.ts'
import { isDatabaseAway } from '../database/failure.ts'
import { documentsOf, type Store } from '../store.ts'
import { clashOfId } from './announced-ids.ts'
import type { Group } from './job.ts'
import { WriteConflict, type Staged } from './staged.ts'
import { aheadOfNextStep, DURABLE } from './write-concerns.ts'

type Options = Pick<BulkWriteOptions, 'writeConcern' | 'ignoreUndefined'> & {
  bypassDocumentValidation: boolean
}

/**
 * Without a transaction: announces the writes in history, makes each on condition, and then confirms or
 * withdraws it. Gives the failure of each write that did not happen.
 */
export async function commitInSteps(store: Store, group: Group): Promise<Map<Staged, unknown>> {
  const { collection, writes, bypassDocumentValidation } = group
  const documents = documentsOf(store, collection)
  const history = historyOf(store.state)
  const inOrder = { ...aheadOfNextStep(store), ignoreUndefined: true }
  await history.insertMany(
    writes.map(({ record }) => ({ ...record, pending: true })),
    inOrder,
  )
  const failures = new Map<Staged, unknown>()
  if (group.idsMayRepeat) {
    const clashes = await Promise.all(writes.map((staged) => clashOfId(store, group, staged)))
    for (const [place, staged] of writes.entries()) if (clashes[place]) failures.set(staged, clashes[place])
  }
  const allowed = writes.filter((staged) => !failures.has(staged))
  const options = { ...inOrder, bypassDocumentValidation }
  await Promise.all([
    insertAll(
      documents,
      allowed.filter(({ step }) => 'insertOne' in step),
      failures,
      options,
    ),
    ...allowed.map((staged) =>
      change(documents, staged, options).catch((error: unknown) => failures.set(staged, error)),
    ),
  ])
  // Whether such a write happened is not known. Its entry stays pending, and is settled later.
  for (const error of failures.values()) if (isDatabaseAway(error)) throw error

  const settling = writes.map((staged): AnyBulkWriteOperation<ChangeRecord> => {
    const { _id, after, before } = staged.record
    if (failures.has(staged)) return { deleteOne: { filter: { _id } } }
    return {
      updateOne: {
        filter: { _id },
        update: { $unset: { pending: 1 }, ...(before && after && { $set: { after } }) },
      },
    }
  })
  await history.bulkWrite(settling, { writeConcern: DURABLE })
  return failures
}

async function insertAll(
  documents: Collection,
  inserts: Staged[],
  failures: Map<Staged, unknown>,
  options: Options,
): Promise<void> {
  if (inserts.length === 0) return
  try {
    await documents.bulkWrite(
      inserts.map(({ step }) => step),
      { ...options, ordered: false, forceServerObjectId: true },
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
  { bypassDocumentValidation, ...inOrder }: Options,
): Promise<void> {
  if ('insertOne' in step) return
  if (expects) {
    const bytes = await documents.findOne(withIds([record.documentId]), { raw: true })
    if (!(bytes instanceof Uint8Array) || Buffer.compare(bytes, expects) !== 0) throw new WriteConflict()
  }
  if ('deleteOne' in step) {
    if ((await documents.deleteOne(step.deleteOne.filter, inOrder)).deletedCount === 0)
      throw new WriteConflict()
    return
  }
  const options = { ...inOrder, raw: true, returnDocument: 'after', bypassDocumentValidation } as const
  const after = await ('updateOne' in step
    ? documents.findOneAndUpdate(step.updateOne.filter, step.updateOne.update, {
        ...options,
        upsert: !record.before,
      })
    : documents.findOneAndReplace(step.replaceOne.filter, step.replaceOne.replacement, options))
  if (!(after instanceof Uint8Array)) throw new WriteConflict()
  record.after = new Binary(after)
}
