import type { BatchRecord, ChangeRecord } from '../../../models/change.ts'
import type { Collection } from '../../collections/collection.ts'
import { Refusal } from '../../errors.ts'
import type { UndoReply } from '../../protocol/history.ts'
import { currentBatch, isInCharge, stopBatch } from '../change/batches.ts'
import { isDryRun, type Change } from '../change/change.ts'
import type { WriteResult } from '../write/request.ts'
import { findChange } from './activity.ts'
import { inScope } from './in-scope.ts'
import { Lifetimes } from './lifetimes.ts'
import { isBatch } from './records.ts'
import { reverse, reverseUnfinished, type Reversal } from './reverse.ts'
import { undoBatch } from './undo-batch.ts'
import { UndoReport } from './undo-report.ts'
import { titleOf, viewsOfLifetimes, type Visible } from './visibility.ts'

export async function undoChange(change: Change, changeId: string): Promise<UndoReply> {
  const visible = await findChange(change, changeId)
  const { record, reader } = visible
  if (!isBatch(record)) return reverseOne(change, 'undo', record, visible)
  const { collection } = reader
  const isTheirs = isInCharge(change, record)
  const titled: BatchRecord = { ...record, title: titleOf(change, reader, record) }
  if (record.standsFor && !isTheirs)
    throw new Refusal(
      'forbidden',
      'Only the person who started it, or an admin, may undo a change that did not finish.',
    )
  if ((await currentBatch(change.runtime.store, record)).state === 'running' && !isDryRun(change)) {
    if (!isTheirs) throw new Refusal('conflict', 'It is still running.')
    await stopBatch(change.runtime.store, record._id)
    // A placeholder is gone once its write has an entry of its own.
    if (record.standsFor) await findChange(change, changeId)
  }
  if (!record.standsFor)
    return undoBatch(change, collection, titled, async (lives, members) => {
      const wanted = (await inScope(change, reader, members)).map((member) => lives.at(member))
      return viewsOfLifetimes(change, reader, lives, wanted)
    })
  const report = new UndoReport(change, collection)
  const result = await reverseUnfinished(change, collection, titled)
  await report.add(result)
  return report.reply(result.changeId)
}

export async function restoreVersion(change: Change, changeId: string): Promise<UndoReply> {
  const visible = await findChange(change, changeId)
  if (isBatch(visible.record))
    throw new Refusal('bad_request', 'An import or a bulk change can be undone, but is not a version.')
  return reverseOne(change, 'restore', visible.record, visible)
}

/** One document's undo or restore, as an approved request makes it. */
export async function reverseChange(
  change: Change,
  action: Reversal['action'],
  changeId: string,
): Promise<WriteResult> {
  const { record, reader } = await findChange(change, changeId)
  if (isBatch(record)) return reverseUnfinished(change, reader.collection, record)
  return reverseRecord(change, action, reader.collection, record)
}

async function reverseRecord(
  change: Change,
  action: Reversal['action'],
  collection: Collection,
  record: ChangeRecord,
): Promise<WriteResult> {
  const lives = await Lifetimes.of(change, collection.name, [record.documentId])
  return reverse(change, { action, collection, record, life: lives.at(record) })
}

async function reverseOne(
  change: Change,
  action: Reversal['action'],
  record: ChangeRecord,
  { reader: { collection }, view }: Visible,
): Promise<UndoReply> {
  const result = await reverseRecord(change, action, collection, record)
  const report = new UndoReport(change, collection)
  await report.add(result, { record, view })
  return report.reply(result.changeId)
}
