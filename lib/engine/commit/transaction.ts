import { setTimeout as sleep } from 'node:timers/promises'
import { Binary, MongoError, type ClientSession } from 'mongodb'
import { historyOf } from '../../../models/change.ts'
import { identityOf, idIn } from '../../fields/stored.ts'
import { withIds } from '../../query/conditions.ts'
import { isDatabaseAway } from '../database-failure.ts'
import { documentsOf, type Store } from '../store.ts'
import { abortAbandoned } from './abandoned.ts'
import { isRewrite, LostRace, type Staged } from './staged.ts'

const RETRY_FOR_MS = 2500
const options = { writeConcern: { w: 'majority', wtimeoutMS: 10_000 }, readPreference: 'primary' } as const

/** Stores all of these writes and their history, or none. The driver's own helper would retry for two minutes. */
export async function commitTogether(store: Store, name: string, group: Staged[]): Promise<void> {
  const session = store.client.startSession()
  const until = Date.now() + RETRY_FOR_MS
  const mayRetry = (error: unknown, label: string): boolean =>
    error instanceof MongoError && error.hasErrorLabel(label) && Date.now() < until
  try {
    for (let attempt = 0; ; attempt++) {
      try {
        session.startTransaction(options)
        await write(store, name, group, session)
        return await commit(session, (error) => mayRetry(error, 'UnknownTransactionCommitResult'))
      } catch (error) {
        // Waiting to abort on a server that is gone would only delay the answer.
        const aborted = session.inTransaction()
          ? session.abortTransaction().catch(() => undefined)
          : undefined
        if (isDatabaseAway(error)) throw error
        await aborted
        if (!mayRetry(error, 'TransientTransactionError')) throw error
        // Some hosts forbid this. The lock then lasts until MongoDB ends it.
        if (attempt % 20 === 19) await abortAbandoned(store).catch(() => undefined)
        await sleep(Math.random() * Math.min(2 ** attempt, 50))
      }
    }
  } finally {
    void session.endSession()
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

async function write(store: Store, name: string, group: Staged[], session: ClientSession): Promise<void> {
  const documents = documentsOf(store, { name })
  const bytesOfAll = async (some: Staged[]): Promise<(Uint8Array | undefined)[]> => {
    if (some.length === 0) return []
    const filter = withIds(some.map(({ record }) => record.documentId))
    const found = await documents.find(filter, { session, raw: true, batchSize: some.length + 1 }).toArray()
    const byId = new Map((found as unknown as Uint8Array[]).map((bytes) => [identityOf(idIn(bytes)), bytes]))
    return some.map(({ record }) => byId.get(identityOf(record.documentId)))
  }

  const unchecked = group.filter(({ expects }) => expects)
  for (const [place, bytes] of (await bytesOfAll(unchecked)).entries()) {
    if (!bytes || Buffer.compare(bytes, unchecked[place]?.expects ?? Buffer.of()) !== 0) throw new LostRace()
  }
  const steps = group.map(({ step }) => step)
  const { insertedCount, matchedCount, deletedCount } = await documents.bulkWrite(steps, {
    session,
    forceServerObjectId: true,
    ignoreUndefined: true,
  })
  if (insertedCount + matchedCount + deletedCount < group.length) throw new LostRace()
  const rewrites = group.filter(isRewrite)
  for (const [place, bytes] of (await bytesOfAll(rewrites)).entries()) {
    Object.assign(rewrites[place]?.record ?? {}, bytes && { after: new Binary(bytes) })
  }
  await historyOf(store.db).insertMany(
    group.map(({ record }) => record),
    { session, ignoreUndefined: true },
  )
}
