import { ObjectId } from 'mongodb'
import { historyOf, type BatchRecord, type ChangeRecord } from '../../../models/change.ts'
import { isAdmin } from '../../access/role.ts'
import { viewOfGrants, type View } from '../../access/view.ts'
import type { Collection } from '../../collections/collection.ts'
import { Refusal } from '../../fields/refusal.ts'
import type { BatchSummary, ChangeEntry, UndoReply } from '../../protocol/history.ts'
import type { Call } from '../call.ts'
import { unlessRefused } from '../permit.ts'
import { linkTo } from '../serialize.ts'
import type { WriteResult } from '../write/perform.ts'
import { findChange, settled } from './activity.ts'
import { currentBatch, runBatch, stopBatch } from './batches.ts'
import { restoreRecord, undoRecord, type Reverted } from './undo-change.ts'
import { isBatch, snapshotIn, viewsOfRecords } from './visibility.ts'

const RECORDS_AT_ONCE = 250
const MOST_CLASHES = 1000

export function countOutcome(summary: BatchSummary, outcome: WriteResult['outcome'] | 'failed'): void {
  summary[outcome] = (summary[outcome] ?? 0) + 1
}

export async function undoChange(call: Call, changeId: string): Promise<UndoReply> {
  const { record, entry, reader } = await findChange(call, changeId)
  if (!isBatch(record))
    return replyFor(await undoRecord(call, reader.collection, record), entry as ChangeEntry)
  const titled = { ...record, title: 'title' in entry ? entry.title : '' }
  return undoBatch(call, reader.collection, titled, (records) => viewsOfRecords(call, reader, records))
}

/** Takes back a batch of this very call that has failed, even for a role that may not read or delete. True if all of it was. */
export async function rollBack(call: Call, collection: Collection, changeId: string): Promise<boolean> {
  const record = await historyOf<BatchRecord>(call.runtime.store.db).findOne({ _id: new ObjectId(changeId) })
  if (!record) return false
  const blind = viewOfGrants(collection, [])
  const undo = await undoBatch({ ...call, isRollback: true }, collection, record, async (records) =>
    records.map(() => blind),
  ).catch(unlessRefused)
  return undo?._summary.failed === 0 && undo._clashes.length === 0
}

export async function restoreVersion(call: Call, changeId: string): Promise<UndoReply> {
  const { record, entry, reader } = await findChange(call, changeId)
  if (isBatch(record))
    throw new Refusal('bad_request', 'An import or a bulk change can be undone, but is not a version.')
  return replyFor(await restoreRecord(call, reader.collection, record), entry as ChangeEntry)
}

function outcomeOf({ result, clashes }: Reverted): WriteResult['outcome'] | 'failed' {
  return result.outcome === 'unchanged' && clashes.length > 0 ? 'failed' : result.outcome
}

function replyFor(reverted: Reverted, { document }: ChangeEntry): UndoReply {
  const summary = { created: 0, updated: 0, unchanged: 0, failed: 0 }
  countOutcome(summary, outcomeOf(reverted))
  const clashes = reverted.clashes.map((clash) => ({ document, ...clash }))
  return { _success: true, changeId: reverted.result.changeId ?? null, _clashes: clashes, _summary: summary }
}

/** `viewsOf` gives no view for a change that the caller may not see, and so may not undo. */
async function undoBatch(
  call: Call,
  collection: Collection,
  record: BatchRecord,
  viewsOf: (records: ChangeRecord[]) => Promise<(View | undefined)[]>,
): Promise<UndoReply> {
  const { store } = call.runtime
  if ((await currentBatch(store, record)).state === 'running' && !call.dryRun) {
    if (record.actor.id !== call.caller.id && !isAdmin(call.caller))
      throw new Refusal('conflict', 'It is still running.')
    await stopBatch(store, record._id)
  }
  const filter = { batchId: record._id, ...settled }
  const heading = {
    action: 'bulk',
    title: `Undo: ${record.title}`,
    total: await historyOf(store.db).countDocuments(filter),
    undoes: record._id,
  } as const
  const clashes: UndoReply['_clashes'] = []
  const refusals: Refusal[] = []

  const { changeId, summary } = await runBatch(call, collection, heading, async (batch) => {
    const cursor = historyOf(store.db).find(filter, { sort: { _id: -1 }, batchSize: RECORDS_AT_ONCE })
    try {
      while (!batch.cancelled && (await cursor.hasNext())) {
        const records: ChangeRecord[] = cursor.readBufferedDocuments()
        const views = await viewsOf(records)
        const undoing = records.map(async (change, place) => {
          const view = views[place]
          if (!view) return countOutcome(batch.summary, 'failed')
          const reverted = await attempt(() => undoRecord(batch.call, collection, change), refusals)
          countOutcome(batch.summary, outcomeOf(reverted))
          for (const clash of reverted.clashes.slice(0, Math.max(0, MOST_CLASHES - clashes.length))) {
            clashes.push({
              document: linkTo(collection, view, snapshotIn(change.after ?? change.before)?.document ?? {}),
              ...clash,
            })
          }
        })
        for (const outcome of await Promise.allSettled(undoing))
          if (outcome.status === 'rejected') throw outcome.reason
      }
    } finally {
      await cursor.close()
    }
  })
  const [forbidden] = refusals
  if (forbidden && summary.failed === heading.total) throw forbidden
  return { _success: true, changeId, _clashes: clashes, _summary: summary }
}

/** One refused document does not stop the rest. `forbidden` is given the first refusal for lack of permission. */
async function attempt(undo: () => Promise<Reverted>, forbidden: Refusal[]): Promise<Reverted> {
  try {
    return await undo()
  } catch (error) {
    if (!(error instanceof Refusal) || error.code === 'unavailable') throw error
    if (error.code === 'forbidden' || error.code === 'not_found') forbidden[0] ??= error
    return {
      result: { outcome: 'unchanged', secretsSent: [] },
      clashes: [{ path: '', reason: error.message }],
    }
  }
}
