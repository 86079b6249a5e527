// What a caller is told of a change's effects. They see an effect where they may see its document's history.
import { ObjectId, type Filter } from 'mongodb'
import { historyOf, type ChangeRecord, type HistoryRecord } from '../../../models/change.ts'
import { isAdmin } from '../../access/role.ts'
import { keyOfId } from '../../fields/document-key.ts'
import { anyShape } from '../../fields/members.ts'
import type { ChangeAction, Effect, UndoReply } from '../../protocol/history.ts'
import { isUnconditional } from '../../query/conditions.ts'
import type { Call } from '../call.ts'
import { linkTo } from '../serialize.ts'
import type { LeftEffect } from '../write/request.ts'
import { isBatch, lastVersionIn, notPending } from './records.ts'
import { isRowLimited, readersOf, visibleAmong, type Reader } from './visibility.ts'
import { typedRead } from '../../fields/bson/stored.ts'

/** A role with row rules has each document judged, so it is told of the newest effects only. */
const MOST_JUDGED = 1000

interface Tally {
  _id: { owner: ObjectId; collection: string; action: ChangeAction; pending?: true }
  count: number
}

function readersOfNames(call: Call, names: string[]): Promise<Map<string, Reader>> {
  return readersOf(
    call,
    [...new Set(names)].flatMap((name) => call.runtime.collections.get(name) ?? []),
  )
}

/** A collection that the config does not list is an admin's affair alone. */
function seesUnlisted({ caller, runtime }: Call, collection: string): boolean {
  return isAdmin(caller) && !runtime.collections.has(collection)
}

/** `billing/$invoices` reads as `billing.invoices`. */
const nameOf = (collection: string): string => collection.replace('/$', '.')

/** For each record that has effects which the caller may see, how many of each kind. */
export async function countEffects(
  call: Call,
  records: HistoryRecord[],
): Promise<Map<HistoryRecord, Effect[]>> {
  const { store, limits } = call.runtime
  const history = historyOf(store.state)
  const idOf = (record: HistoryRecord): ObjectId => (isBatch(record) && record.standsFor) || record._id
  const counted = new Map<HistoryRecord, Effect[]>()
  for (const owner of ['effectOf', 'batchId'] as const) {
    const owners = new Map(
      records
        .filter(({ batchId }) => (owner === 'batchId') === Boolean(batchId))
        .map((record) => [String(idOf(record)), record]),
    )
    if (owners.size === 0) continue
    const pipeline = [
      { $match: { [owner]: { $in: [...owners.keys()].map((id) => new ObjectId(id)) } } },
      {
        $group: {
          _id: { owner: `$${owner}`, collection: '$collection', action: '$action', pending: '$pending' },
          count: { $sum: 1 },
        },
      },
      { $sort: { '_id.collection': 1, '_id.action': 1 } },
    ]
    const tallies = await history.aggregate<Tally>(pipeline, { maxTimeMS: limits.queryMs }).toArray()
    const readers = await readersOfNames(
      call,
      tallies.map(({ _id }) => _id.collection),
    )
    for (const { _id, count: all } of tallies.filter((tally) => !tally._id.pending)) {
      const { collection, action } = _id
      const reader = readers.get(collection)
      if (!reader && !seesUnlisted(call, collection)) continue
      const count =
        reader && (isRowLimited(reader) || !isUnconditional(reader.scope))
          ? await countVisible(call, readers, { [owner]: _id.owner, collection, action })
          : all
      const record = owners.get(String(_id.owner)) as HistoryRecord
      if (count > 0)
        counted.set(record, [
          ...(counted.get(record) ?? []),
          { collection: nameOf(collection), action, count },
        ])
    }
  }
  return counted
}

async function countVisible(
  call: Call,
  readers: Map<string, Reader>,
  filter: Filter<ChangeRecord>,
): Promise<number> {
  const options = {
    projection: { before: 0, after: 0 },
    sort: { _id: -1 },
    limit: MOST_JUDGED,
    ...typedRead,
  } as const
  const records = await historyOf(call.runtime.store.state)
    .find({ ...filter, ...notPending }, options)
    .toArray()
  return (await visibleAmong(call, readers, records)).length
}

/** The effects that an undo has left. `unseen` is true if there are more, which the caller may not know of. */
export async function describeLeft(
  call: Call,
  left: LeftEffect[],
): Promise<{ clashes: UndoReply['_clashes']; unseen: boolean }> {
  const records = left.map(({ record }) => record)
  const readers = await readersOfNames(
    call,
    records.map(({ collection }) => collection),
  )
  const visible = new Map((await visibleAmong(call, readers, records)).map((one) => [one.record, one]))
  const clashes = left.flatMap(({ record, reason }) => {
    const seen = visible.get(record)
    if (seen)
      return {
        document: linkTo(seen.reader.collection, seen.view, lastVersionIn(record).document),
        path: '',
        reason,
      }
    if (!seesUnlisted(call, record.collection)) return []
    const key = keyOfId(record.documentId, anyShape)
    return { document: { collection: nameOf(record.collection), key, label: key }, path: '', reason }
  })
  return { clashes, unseen: clashes.length < left.length }
}
