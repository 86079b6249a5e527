import { ObjectId } from 'mongodb'
import { historyOf, type BatchRecord, type ChangeRecord, type HistoryRecord } from '../../../models/change.ts'
import { viewOfGrants, type View } from '../../access/view.ts'
import type { Collection } from '../../collections/collection.ts'
import { Refusal } from '../../errors.ts'
import { yieldIfBusy } from '../../fields/yield-if-busy.ts'
import type { UndoReply } from '../../protocol/history.ts'
import { allOf } from '../../query/conditions.ts'
import { countOutcome, countTakenAlong, isInCharge, runBatch } from '../change/batches.ts'
import { isDryRun, type Change } from '../change/change.ts'
import { unlessRefused } from '../permit.ts'
import type { Store } from '../store.ts'
import { reachesItself } from '../write/referrers/links.ts'
import { unchanged, type WriteResult } from '../write/request.ts'
import { Lifetimes, type Lifetime } from './lifetimes.ts'
import { isBatch, notPending, recordBatches, withExactId } from './records.ts'
import { reverse, reverseUnfinished } from './reverse.ts'
import { UndoReport } from './undo-report.ts'

const RECORDS_AT_ONCE = 250

/** Takes back a batch of this very call that has failed, even for a role that may not read or delete. True if all of it was. */
export async function rollBack(change: Change, collection: Collection, changeId: string): Promise<boolean> {
  const record = await historyOf<BatchRecord>(change.runtime.store.state).findOne({
    _id: new ObjectId(changeId),
  })
  if (!record) return false
  const blind = viewOfGrants(collection, [])
  const undo = await undoBatch(
    { ...change, mode: 'rollback' },
    collection,
    record,
    async (lives, members) => new Map(members.map((member) => [lives.at(member), blind])),
  ).catch(unlessRefused)
  return undo?._summary.failed === 0 && undo._clashes.length === 0
}

/** `viewsOf` gives no view for a life that the caller may not see, and so may not undo. */
export async function undoBatch(
  change: Change,
  collection: Collection,
  record: BatchRecord,
  viewsOf: (lives: Lifetimes, members: ChangeRecord[]) => Promise<Map<Lifetime, View>>,
): Promise<UndoReply> {
  const { store } = change.runtime
  const total = await historyOf(store.state).countDocuments({ batchId: record._id, ...notPending })
  const heading = { action: 'bulk', title: `Undo: ${record.title}`, total, undoes: record._id } as const
  const refusals: Refusal[] = []
  // An evicted document that came back before its successor had gone would evict another.
  // And one created document may have to take another along.
  const goesInTurn = collection.storage.kind === 'capped' || reachesItself(change, collection)
  let report!: UndoReport

  const { changeId, summary } = await runBatch(change, collection, heading, async (batch) => {
    report = new UndoReport(change, collection, batch.summary)
    const failures: unknown[] = []
    let takenAlong = 0
    for await (const { members, isAlone } of membersOf(store, record._id)) {
      if (batch.cancelled) break
      if (members.length === 0) continue
      const records = members.flatMap((member) => (isBatch(member) ? [] : member))
      const lives = await Lifetimes.of(
        change,
        collection.name,
        records.map(({ documentId }) => documentId),
      )
      const views = await viewsOf(lives, records)
      async function undo(member: HistoryRecord): Promise<void> {
        if (isBatch(member)) {
          return isInCharge(change, member)
            ? report.add(await reverseUnfinished(batch.change, collection, member))
            : countOutcome(batch.summary, 'failed')
        }
        const life = lives.at(member)
        const view = views.get(life)
        if (!view) return countOutcome(batch.summary, 'failed')
        const reversal = { action: 'undo', collection, record: member, life, isAlone } as const
        const result = await reverse(batch.change, reversal).catch((error: unknown) =>
          asClash(error, refusals),
        )
        takenAlong += result.takenAlong ?? 0
        await report.add(result, { record: member, view })
      }
      const undoing: Promise<unknown>[] = []
      for (const member of members) {
        await yieldIfBusy()
        undoing.push(undo(member).catch((error) => failures.push(error)))
        if (goesInTurn) await undoing.at(-1)
      }
      await Promise.all(undoing)
      if (failures.length > 0) throw failures[0]
    }
    if (!isDryRun(change)) countTakenAlong(batch.summary, takenAlong)
  })
  const [forbidden] = refusals
  if (forbidden && summary.failed === total) throw forbidden
  return report.reply(changeId)
}

interface Group {
  members: HistoryRecord[]
  /** None of them has an effect. */
  isAlone: boolean
}

/**
 * A batch's writes, the latest first, in groups that can be undone together. One with effects is a group by itself,
 * and is as late as its last effect, since others may have written to the same documents.
 */
async function* membersOf({ state }: Store, batchId: ObjectId): AsyncGenerator<Group> {
  const history = historyOf<HistoryRecord>(state)
  let until: ObjectId | undefined
  async function* aloneSince(since?: ObjectId): AsyncGenerator<Group> {
    const writes = allOf([
      { batchId, standsFor: { $exists: false }, ...notPending },
      since && { _id: { $gt: since } },
      until && { _id: { $lt: until } },
    ])
    for await (const members of recordBatches(
      history.find(writes, { sort: { _id: -1 }, batchSize: RECORDS_AT_ONCE }),
    )) {
      const withEffects =
        (since ?? until)
          ? await history.distinct('batchId', { batchId: { $in: members.map(({ _id }) => _id) } })
          : []
      const known = new Set(withEffects.map(String))
      yield { members: members.filter(({ _id }) => !known.has(String(_id))), isAlone: true }
    }
    until = since
  }
  const byLatestEffect = [
    { $match: { effectOf: batchId } },
    { $group: { _id: '$batchId', latest: { $max: '$_id' } } },
    { $sort: { latest: -1 } },
  ]
  const options = { allowDiskUse: true, batchSize: RECORDS_AT_ONCE }
  for await (const { _id, latest } of history.aggregate<Record<'_id' | 'latest', ObjectId>>(
    byLatestEffect,
    options,
  )) {
    yield* aloneSince(latest)
    const member =
      (await history.findOne({ _id, ...notPending })) ?? (await history.findOne({ batchId, standsFor: _id }))
    if (member) yield { members: [withExactId(member)], isAlone: false }
  }
  yield* aloneSince()
}

/** One refused document does not stop the rest. `forbidden` is given the first refusal for lack of permission. */
function asClash(error: unknown, forbidden: Refusal[]): WriteResult {
  if (!(error instanceof Refusal) || error.code === 'unavailable') throw error
  if (error.code === 'forbidden' || error.code === 'not_found') forbidden[0] ??= error
  return unchanged(undefined, { clashes: [{ path: '', reason: error.message }] })
}
