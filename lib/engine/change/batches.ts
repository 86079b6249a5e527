import { setTimeout as sleep } from 'node:timers/promises'
import type { ObjectId } from 'mongodb'
import { historyOf, nextChangeId, type BatchRecord } from '../../../models/change.ts'
import { isAdmin } from '../../access/role.ts'
import type { Collection } from '../../collections/collection.ts'
import type { BatchAction, BatchSummary } from '../../protocol/history.ts'
import { reviewBatch } from '../approval/gate.ts'
import type { Runtime } from '../call.ts'
import { isDryRun, type Change } from './change.ts'
import { actorOf } from '../commit/job.ts'
import { settlePending } from '../commit/pending.ts'
import { withdrawEffects } from '../effects/take-back.ts'
import { emit, writtenBy } from '../events.ts'
import { notPending } from '../history/records.ts'
import { refuseIfReadOnly } from '../permit.ts'
import type { Store } from '../store.ts'

const HEARTBEAT_MS = 400
const LAPSES_AFTER_MS = 6000

/** Many writes that are one entry in the activity list. */
export interface Batch {
  /** Absent in a dry run, which has no entry. */
  readonly id?: string
  /** Makes a write part of the batch. */
  readonly change: Change
  /** Count each outcome here. It is published as the batch's progress. */
  readonly summary: BatchSummary
  total?: number
  /** Someone has asked for it to stop. Set it to stop for a reason of your own. */
  cancelled: boolean
}

export function countOutcome(summary: BatchSummary, outcome: keyof BatchSummary): void {
  summary[outcome] = (summary[outcome] ?? 0) + 1
}

/** For documents that an earlier delete of the batch removed, and that were not found when their own turn came. */
export function countTakenAlong(summary: BatchSummary, count: number): void {
  if (count === 0) return
  summary.unchanged -= Math.min(count, summary.unchanged)
  summary.deleted = (summary.deleted ?? 0) + count
}

/** The person who started it may stop it and clear up after it, and so may an admin. */
export function isInCharge({ caller }: Pick<Change, 'caller'>, { actor }: BatchRecord): boolean {
  return actor.id === caller.id || isAdmin(caller)
}

interface Heading {
  action: BatchAction
  title: string
  total?: number
  undoes?: ObjectId
}

/** `changeId` is null when nothing was written, and the entry is then removed again. */
export async function runBatch(
  change: Change,
  collection: Collection,
  heading: Heading,
  work: (batch: Batch) => Promise<void>,
): Promise<{ changeId: string | null; summary: BatchSummary; cancelled: boolean }> {
  refuseIfReadOnly(change)
  const { runtime, caller, via, note, review, approval, mode } = change
  const dryRun = isDryRun(change)
  if (review && mode === 'apply') {
    const { action, title, undoes } = heading
    await reviewBatch(change, collection, { action, title: title.slice(0, 300), undoes }, (rehearsal) =>
      runBatch(rehearsal, collection, heading, work),
    )
  }
  const _id = nextChangeId()
  const summary: BatchSummary = { created: 0, updated: 0, unchanged: 0, failed: 0 }
  const batch: Batch = {
    id: dryRun ? undefined : _id.toHexString(),
    change: { ...change, batchId: _id },
    summary,
    total: heading.total,
    cancelled: false,
  }
  if (dryRun) {
    await work(batch).finally(() => withdrawCheck(runtime, _id))
    return { changeId: null, summary, cancelled: batch.cancelled }
  }

  const batches = historyOf<BatchRecord>(runtime.store.state)
  const record: BatchRecord = {
    _id,
    ...heading,
    title: heading.title.slice(0, 300),
    collection: collection.name,
    actor: actorOf(caller),
    via,
    note,
    approval: approval && { ...approval, step: undefined },
    at: new Date(),
    state: 'running',
    summary,
    heartbeat: new Date(),
  }
  await batches.insertOne(record, { ignoreUndefined: true })
  const publish = async (state?: BatchRecord['state']): Promise<void> => {
    const update = {
      $set: { summary, total: batch.total, state },
      $currentDate: { heartbeat: true as const },
    }
    const latest = await batches.findOneAndUpdate({ _id }, update, { ignoreUndefined: true })
    batch.cancelled ||= Boolean(latest?.cancelRequested) && !state
  }
  const end = async (state: Exclude<BatchRecord['state'], 'running'>): Promise<void> => {
    await publish(state)
    const { action, undoes } = heading
    emit(runtime, collection.name, () => ({
      type: 'batch',
      ...writtenBy(change, _id, undoes),
      action,
      state,
      summary,
    }))
  }
  const heartbeat = setInterval(() => void publish().catch(() => undefined), HEARTBEAT_MS)
  try {
    await work(batch)
  } catch (error) {
    clearInterval(heartbeat)
    // If the database is away too, the lapsed heartbeat says the same.
    await close(runtime.store, _id, () => end('interrupted')).catch(() => undefined)
    throw error
  }
  clearInterval(heartbeat)
  const hasWritten = await close(runtime.store, _id, () => end(batch.cancelled ? 'cancelled' : 'done'))
  return { changeId: hasWritten ? _id.toHexString() : null, summary, cancelled: batch.cancelled }
}

/** What validators and their hooks wrote stays until all is checked, so that each row sees the numbers that others took. */
async function withdrawCheck(runtime: Runtime, _id: ObjectId): Promise<void> {
  const { deletedCount } = await historyOf(runtime.store.state).deleteMany({ batchId: _id })
  if (deletedCount > 0) await withdrawEffects(runtime, { effectOf: _id })
}

async function close({ state }: Store, _id: ObjectId, publish: () => Promise<void>): Promise<boolean> {
  const hasWritten = Boolean(await historyOf(state).findOne({ batchId: _id }, { projection: { _id: 1 } }))
  await (hasWritten ? publish() : historyOf(state).deleteOne({ _id }))
  return hasWritten
}

/** A batch as it really stands. When its server has died, its own entries say how far it got. */
export async function currentBatch(store: Store, record: BatchRecord): Promise<BatchRecord> {
  const hasLapsed = record.state === 'running' && Date.now() - record.heartbeat.getTime() > LAPSES_AFTER_MS
  if (!hasLapsed && record.state !== 'interrupted') return record
  await settlePending(store)
  const count = (before: boolean, after: boolean): Promise<number> =>
    historyOf(store.state).countDocuments({
      batchId: record._id,
      ...notPending,
      before: { $exists: before },
      after: { $exists: after },
    })
  const [created, updated, deleted] = await Promise.all([
    count(false, true),
    count(true, true),
    count(true, false),
  ])
  return {
    ...record,
    state: 'interrupted',
    summary: { ...record.summary, created, updated, ...(deleted > 0 && { deleted }) },
  }
}

export async function requestCancel({ state }: Store, _id: ObjectId): Promise<void> {
  await historyOf<BatchRecord>(state).updateOne(
    { _id, state: 'running' },
    { $set: { cancelRequested: true } },
  )
}

/** Asks a batch to stop, on whichever instance it runs, and waits until it has. */
export async function stopBatch(store: Store, _id: ObjectId): Promise<void> {
  await requestCancel(store, _id)
  for (;;) {
    const record = await historyOf<BatchRecord>(store.state).findOne({ _id })
    if (!record || (await currentBatch(store, record)).state !== 'running') return
    await sleep(HEARTBEAT_MS / 2)
  }
}
