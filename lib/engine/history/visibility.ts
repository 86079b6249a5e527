import type { Binary } from 'mongodb'
import { historyOf, type BatchRecord, type ChangeRecord, type HistoryRecord } from '../../../models/change.ts'
import { viewOfGrants, type Grant, type View } from '../../access/view.ts'
import type { Collection } from '../../collections/collection.ts'
import { identityOf, snapshotOf, type Snapshot, type StoredDocument } from '../../fields/stored.ts'
import type { ActivityEntry, BatchEntry, ChangeEntry } from '../../protocol/history.ts'
import { isUnconditional, withIds, type Condition } from '../../query/conditions.ts'
import { parseWhere } from '../../query/where.ts'
import type { Call } from '../call.ts'
import { differencesOf } from '../differences.ts'
import { permit, unlessRefused } from '../permit.ts'
import { passPreHandler } from '../pre-handler.ts'
import { grantsReaching, meeting } from '../reach.ts'
import { withUrlQuery } from '../read/query.ts'
import { linkTo } from '../serialize.ts'
import { documentsOf } from '../store.ts'
import { currentBatch } from './batches.ts'

/** A caller's right to read one collection's history. */
export interface Reader {
  collection: Collection
  grants: Grant[]
  /** What a `preHandler` adds to every read. */
  narrowing: Condition
}

type Versions = Pick<ChangeRecord, 'documentId' | 'before' | 'after'>

export const isBatch = (record: HistoryRecord): record is BatchRecord => 'state' in record

export function snapshotIn(bytes: Binary | undefined): Snapshot | undefined {
  return bytes && snapshotOf(bytes.buffer)
}

export async function readerOf(call: Call, collection: Collection, key?: string): Promise<Reader> {
  const grants = permit(call, collection, 'read')
  const { query = {} } = await passPreHandler(call, collection, 'GET', { key })
  const { where = {} } = withUrlQuery({}, query)
  const context = { view: viewOfGrants(collection, grants), limits: call.runtime.limits, caller: call.caller }
  return { collection, grants, narrowing: parseWhere(where, context) }
}

export async function readersOf(call: Call, collections: Iterable<Collection>): Promise<Map<string, Reader>> {
  const readers = await Promise.all(
    [...collections].map((collection) => readerOf(call, collection).catch(unlessRefused)),
  )
  return new Map(readers.flatMap((reader) => (reader ? [[reader.collection.name, reader]] : [])))
}

function isRowLimited({ grants, narrowing }: Reader): boolean {
  return grants.some(({ rows }) => rows) || !isUnconditional(narrowing)
}

/** Row rules are tried on each document as it is today, or as it was when it was deleted. */
export async function viewsOfRecords(
  call: Call,
  reader: Reader,
  records: Versions[],
): Promise<(View | undefined)[]> {
  const { collection, grants, narrowing } = reader
  if (!isRowLimited(reader)) return records.map(() => viewOfGrants(collection, grants))
  const { store } = call.runtime
  const ids = records.map(({ documentId }) => documentId)
  const deletions = { collection: collection.name, documentId: { $in: ids }, action: 'delete' as const }
  const [deleted, living] = await Promise.all([
    historyOf(store.db)
      .find(deletions, { sort: { _id: 1 } })
      .toArray(),
    documentsOf(store, collection).find(withIds(ids), { bsonRegExp: true }).toArray(),
  ])
  const lastSeen = (record: Versions): StoredDocument =>
    snapshotIn(record.after ?? record.before)?.document ?? {}
  const latest = new Map(
    [...deleted.map(lastSeen), ...living].map((document) => [identityOf(document._id), document]),
  )
  const subjects = records.map((record) => latest.get(identityOf(record.documentId)) ?? lastSeen(record))
  const [reaching, passing] = await Promise.all([
    grantsReaching(call, collection, grants, subjects),
    meeting(call, subjects, narrowing),
  ])
  return reaching.map((reached, place) =>
    reached.length > 0 && passing[place] ? viewOfGrants(collection, reached) : undefined,
  )
}

/** The entries that the caller may see, in the records' order. */
export async function entriesOf(
  call: Call,
  readers: Map<string, Reader>,
  records: HistoryRecord[],
): Promise<ActivityEntry[]> {
  const entries = new Map<HistoryRecord, ActivityEntry | undefined>()
  const describing = [...readers.values()].map(async (reader) => {
    const own = records.filter(({ collection }) => collection === reader.collection.name)
    const changes = own.filter((record): record is ChangeRecord => !isBatch(record))
    const views = changes.length > 0 ? await viewsOfRecords(call, reader, changes) : []
    changes.forEach((record, place) =>
      entries.set(record, views[place] && changeEntry(reader.collection, views[place], record)),
    )
    for (const record of own.filter(isBatch)) entries.set(record, await batchEntry(call, reader, record))
  })
  await Promise.all(describing)
  return records.flatMap((record) => entries.get(record) ?? [])
}

function heading({
  _id,
  collection,
  actor,
  via,
  at,
  undoes,
}: HistoryRecord): Pick<ChangeEntry, 'changeId' | 'collection' | 'actor' | 'via' | 'at' | 'undoes'> {
  return {
    changeId: _id.toHexString(),
    collection,
    actor,
    via,
    at: at.toISOString(),
    undoes: undoes?.toHexString(),
  }
}

function changeEntry(collection: Collection, view: View, record: ChangeRecord): ChangeEntry {
  const [before, after] = [snapshotIn(record.before)?.document, snapshotIn(record.after)?.document]
  return {
    ...heading(record),
    action: record.action,
    operation: record.operation,
    document: linkTo(collection, view, after ?? before ?? {}),
    changes: differencesOf(collection, view, before, after),
    batchId: record.batchId?.toHexString(),
  }
}

/** A batch's counts tell of rows, and its title of fields, that someone with a narrower role may not know of. */
async function batchEntry(
  { runtime, caller }: Call,
  reader: Reader,
  stored: BatchRecord,
): Promise<BatchEntry | undefined> {
  const isOwn = stored.actor.id === caller.id
  const seesAllRows = reader.grants.some(({ rows }) => !rows) && isUnconditional(reader.narrowing)
  if (!isOwn && !seesAllRows) return undefined
  const { action, title, state, summary, total } = await currentBatch(runtime.store, stored)
  const seesAllFields = reader.grants.some(({ read, rows }) => read === true && !rows)
  const plainTitle = action === 'import' ? 'Import' : 'Bulk change'
  return {
    ...heading(stored),
    action,
    title: isOwn || seesAllFields ? title : plainTitle,
    state,
    summary,
    total,
  }
}
