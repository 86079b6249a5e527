import { createHash } from 'node:crypto'
import { setTimeout as sleep } from 'node:timers/promises'
import { Binary, MongoError, MongoServerError, type ClientSession } from 'mongodb'
import { historyOf } from '../../../models/change.ts'
import { LOCKS } from '../../../models/lock.ts'
import { identityOf, idIn } from '../../fields/bson/stored.ts'
import { withIds } from '../../query/conditions.ts'
import { isDatabaseAway } from '../database/failure.ts'
import { DUPLICATE_KEY } from '../database/refusals.ts'
import { repeatedId } from '../indexes.ts'
import { documentsOf, type Store } from '../store.ts'
import { abortAbandoned } from './abandoned.ts'
import type { Group } from './job.ts'
import { isRewrite, WriteConflict, type Staged } from './staged.ts'

type SharedState = NonNullable<Store['sharedState']>

const RETRY_FOR_MS = 2500
const options = { writeConcern: { w: 'majority', wtimeoutMS: 10_000 }, readPreference: 'primary' } as const

/** Stores all of these writes and their history, or none. The driver's own helper would retry for two minutes. */
export async function commitTogether(store: Store, state: SharedState, group: Group): Promise<void> {
  const until = Date.now() + RETRY_FOR_MS
  const mayRetry = (error: unknown, label: string): boolean =>
    error instanceof MongoError && error.hasErrorLabel(label) && Date.now() < until
  for (let attempt = 0; ; attempt++) {
    const session = store.client.startSession()
    try {
      session.startTransaction(options)
      await write(store, state, group, session)
      await commit(session, (error) => mayRetry(error, 'UnknownTransactionCommitResult'))
      return void session.endSession()
    } catch (error) {
      // Ending the session aborts its transaction. Waiting for a server that is gone would only delay the answer.
      const ended = session.endSession()
      if (!isDatabaseAway(error)) await ended
      if (!mayRetry(error, 'TransientTransactionError')) throw error
      // Some hosts forbid this. The lock then lasts until MongoDB ends it.
      if (attempt % 20 === 19) await abortAbandoned(store).catch(() => undefined)
      await sleep(Math.random() * Math.min(2 ** attempt, 50))
    }
  }
}

async function commit(session: ClientSession, mayRetry: (error: unknown) => boolean): Promise<void> {
  try {
    await session.commitTransaction()
  } catch (error) {
    if (!mayRetry(error)) throw error
    await commit(session, mayRetry)
  }
}

async function write(store: Store, state: SharedState, group: Group, session: ClientSession): Promise<void> {
  const { collection, writes, idsMayRepeat, bypassDocumentValidation } = group
  const documents = documentsOf(store, collection)
  const bytesOfAll = async (some: Staged[]): Promise<(Uint8Array | undefined)[]> => {
    if (some.length === 0) return []
    const filter = withIds(some.map(({ record }) => record.documentId))
    const found = await documents.find(filter, { session, raw: true, batchSize: some.length + 1 }).toArray()
    const byId = new Map((found as unknown as Uint8Array[]).map((bytes) => [identityOf(idIn(bytes)), bytes]))
    return some.map(({ record }) => byId.get(identityOf(record.documentId)))
  }

  if (idsMayRepeat) await claimIds(store, state, group, session)
  const unchecked = writes.filter(({ expects }) => expects)
  for (const [place, bytes] of (await bytesOfAll(unchecked)).entries()) {
    if (!bytes || Buffer.compare(bytes, unchecked[place]?.expects ?? Buffer.of()) !== 0)
      throw new WriteConflict()
  }
  const steps = writes.map(({ step }) => step)
  const { insertedCount, upsertedCount, matchedCount, deletedCount } = await documents.bulkWrite(steps, {
    session,
    forceServerObjectId: true,
    ignoreUndefined: true,
    bypassDocumentValidation,
  })
  if (insertedCount + upsertedCount + matchedCount + deletedCount < writes.length) throw new WriteConflict()
  const rewrites = writes.filter(isRewrite)
  for (const [place, bytes] of (await bytesOfAll(rewrites)).entries()) {
    Object.assign(rewrites[place]?.record ?? {}, bytes && { after: new Binary(bytes) })
  }
  await historyOf(state).insertMany(
    writes.map(({ record }) => record),
    { session, ignoreUndefined: true },
  )
}

/** Does across shards what the index on `_id` does on one: each of these ids must mean one document. */
async function claimIds(
  store: Store,
  state: SharedState,
  { collection, writes }: Group,
  session: ClientSession,
): Promise<void> {
  const inserts = writes.filter(({ record }) => !record.before)
  const locks = inserts.map(({ record }) => ({
    _id: createHash('sha256')
      .update(`${collection.name}\0${identityOf(record.documentId)}`)
      .digest('base64'),
  }))
  if (locks.length > 0) {
    // Two transactions cannot see each other's inserts, but they do collide on a document that both write.
    const lockers = state.db.collection<{ _id: string }>(LOCKS)
    await lockers.insertMany(locks, { session })
    await lockers.deleteMany(withIds(locks.map(({ _id }) => _id)), { session })
  }
  const holders = (some: Staged[]): Promise<number> =>
    documentsOf(store, collection).countDocuments(withIds(some.map(({ record }) => record.documentId)), {
      session,
    })
  if (inserts.length > 0 && (await holders(inserts)) > 0)
    throw new MongoServerError({ code: DUPLICATE_KEY, message: 'index: _id_ dup key' })
  const others = writes.filter(({ record }) => record.before)
  if (others.length > 0 && (await holders(others)) > others.length) throw repeatedId()
}
