import { historyOf, type BatchRecord, type ChangeRecord } from '../../../models/change.ts'
import { Refusal } from '../../fields/refusal.ts'
import type { BatchSummary, ChangeEntry, UndoReply } from '../../protocol/history.ts'
import type { Call } from '../call.ts'
import { linkTo } from '../serialize.ts'
import { isAdmin } from '../../access/role.ts'
import type { WriteResult } from '../write/perform.ts'
import { findChange, settled } from './activity.ts'
import { currentBatch, runBatch, stopBatch } from './batches.ts'
import { restoreRecord, undoRecord, type Reverted } from './undo-change.ts'
import { isBatch, snapshotIn, viewsOfRecords, type Reader } from './visibility.ts'

const RECORDS_AT_ONCE = 250
const MOST_CLASHES = 1000

export function countOutcome(summary: BatchSummary, outcome: WriteResult['outcome'] | 'failed'): void {
  summary[outcome] = (summary[outcome] ?? 0) + 1
}

export async function undoChange(call: Call, changeId: string): Promise<UndoReply> {
  const { record, entry, reader } = await findChange(call, changeId)
  if (isBatch(record)) return undoBatch(call, reader, record, 'title' in entry ? entry.title : '')
  return replyFor(await undoRecord(call, reader.collection, record), entry as ChangeEntry)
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

async function undoBatch(call: Call, reader: Reader, record: BatchRecord, title: string): Promise<UndoReply> {
  const { store } = call.runtime
  const { collection } = reader
  if ((await currentBatch(store, record)).state === 'running' && !call.dryRun) {
    if (record.actor.id !== call.caller.id && !isAdmin(call.caller))
      throw new Refusal('conflict', 'It is still running.')
    await stopBatch(store, record._id)
  }
  const filter = { batchId: record._id, ...settled }
  const heading = {
    action: 'bulk',
    title: `Undo: ${title}`,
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
        const views = await viewsOfRecords(call, reader, records)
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
