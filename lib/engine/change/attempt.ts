import type { ObjectId, UpdateOptions } from 'mongodb'
import { attemptsOf, inOneDay, type AttemptRecord } from '../../../models/attempt.ts'
import { historyOf, nextChangeId } from '../../../models/change.ts'
import { Refusal } from '../../errors.ts'
import { settlePending } from '../commit/pending.ts'
import { aheadOfNextStep } from '../commit/write-concerns.ts'
import { isDuplicateKey } from '../database/failure.ts'
import type { Store } from '../store.ts'

const HEARTBEAT_MS = 1000
const LAPSES_AFTER_MS = 10_000

/** A request's hold on its idempotency key, across every instance. It lapses if its server dies. */
export class Attempt {
  readonly id = nextChangeId()
  private readonly store: Store
  private readonly filter: Pick<AttemptRecord, '_id' | 'attemptId'>
  private readonly options: UpdateOptions
  private renewedAt = Date.now()
  private timer: NodeJS.Timeout | undefined
  private isSettled = false

  private constructor(store: Store, keyId: string) {
    this.store = store
    this.filter = { _id: keyId, attemptId: this.id }
    this.options = aheadOfNextStep(store)
  }

  /** Gives nothing if the key is taken. */
  static async begin(store: Store, keyId: string, isUntraceable: boolean): Promise<Attempt | undefined> {
    const attempt = new Attempt(store, keyId)
    try {
      await attemptsOf(store.state).updateOne(
        attempt.filter,
        { $set: { isUntraceable, expiresAt: inOneDay() }, $currentDate: { heartbeat: true } },
        { ...attempt.options, upsert: true },
      )
    } catch (error) {
      if (isDuplicateKey(error)) return undefined
      throw error
    }
    attempt.timer = setInterval(() => void attempt.renew().catch(() => undefined), HEARTBEAT_MS).unref()
    return attempt
  }

  /** To be awaited before each write. A server that stood still may have been taken for dead, and replaced. */
  async confirm(): Promise<void> {
    if (this.isSettled || Date.now() - this.renewedAt < 2 * HEARTBEAT_MS || (await this.renew())) return
    throw new Refusal('unavailable', 'This request stalled, and a repeat of it has taken its place.')
  }

  /** Uses the key up. */
  async keep(reply: AttemptRecord['reply']): Promise<void> {
    await attemptsOf(this.store.state).updateOne(this.filter, { $set: { reply } }, this.options)
    this.isSettled = true
  }

  /** Frees the key. */
  async release(): Promise<void> {
    await attemptsOf(this.store.state).deleteOne(this.filter, this.options)
    this.isSettled = true
  }

  /** Unless it was kept or released, it will lapse. */
  end(): void {
    clearInterval(this.timer)
  }

  private async renew(): Promise<boolean> {
    const now = Date.now()
    const update = { $currentDate: { heartbeat: true } } as const
    const { matchedCount } = await attemptsOf(this.store.state).updateOne(this.filter, update, this.options)
    if (matchedCount > 0) this.renewedAt = now
    return matchedCount > 0
  }
}

export async function findAttempt(
  { state }: Store,
  _id: string,
): Promise<(AttemptRecord & { hasLapsed: boolean }) | null> {
  const hasLapsed = { $lt: ['$heartbeat', { $subtract: ['$$NOW', LAPSES_AFTER_MS] }] }
  return attemptsOf(state)
    .aggregate<AttemptRecord & { hasLapsed: boolean }>([{ $match: { _id } }, { $set: { hasLapsed } }])
    .next()
}

/** The first write of an attempt that history holds. */
export function firstWriteOf({ state }: Store, attemptId: ObjectId): Promise<{ pending?: true } | null> {
  return historyOf(state).findOne(
    { _id: { $gt: attemptId }, attemptId, documentId: { $exists: true } },
    { projection: { pending: 1 }, sort: { _id: 1 } },
  )
}

/** Frees the key of an attempt that has lapsed, if it surely wrote nothing. Otherwise says why not. */
export async function releaseLapsed(store: Store, record: AttemptRecord): Promise<void> {
  const { _id, attemptId, heartbeat, isUntraceable } = record
  await settlePending(store)
  const written = await firstWriteOf(store, attemptId)
  if (written && !written.pending) {
    throw new Refusal(
      'interrupted',
      'This was sent before, and the server was interrupted after it had saved some or all of it. It was not done again. Activity shows what was saved.',
    )
  }
  if (written || isUntraceable) {
    throw new Refusal(
      'interrupted',
      'This was sent before, and the server was interrupted, so it may or may not have been saved. It was not done again. Check, and if it is missing, reload the page or use a new Idempotency-Key.',
    )
  }
  // A server that has woken in the meantime has renewed its heartbeat before it wrote.
  await attemptsOf(store.state).deleteOne({ _id, attemptId, heartbeat, reply: { $exists: false } })
}
