import { ObjectId, type Filter } from 'mongodb'
import { firstChangeIdAt, historyOf, type ChangeRecord, type HistoryRecord } from '../../../models/change.ts'
import { isAdmin } from '../../access/role.ts'
import type { Collection } from '../../collections/collection.ts'
import { idsOfKey } from '../../fields/document-key.ts'
import { Refusal } from '../../fields/refusal.ts'
import { identityOf } from '../../fields/stored.ts'
import type { ActivityEntry, HistoryReply } from '../../protocol/history.ts'
import { allOf, withIds, type Condition } from '../../query/conditions.ts'
import type { Call } from '../call.ts'
import { collectionNamed, noSuchDocument } from '../collections.ts'
import { settlePending } from '../commit/pending.ts'
import { refuseIfReadOnly } from '../permit.ts'
import { findSnapshot } from '../read/document.ts'
import { documentsOf } from '../store.ts'
import { requestCancel } from './batches.ts'
import { entriesOf, isBatch, readerOf, readersOf, viewsOfRecords, type Reader } from './visibility.ts'

export interface Paging {
  cursor?: string
  limit?: number
}

export interface ActivityQuery extends Paging {
  collection?: string
  /** An id or a name. */
  actor?: string
  action?: string
  from?: Date
  to?: Date
  /** The writes of one import or bulk change, which are otherwise one entry. */
  batch?: string
}

const DEFAULT_LIMIT = 50
/** A caller who may see few entries gets a short page and a cursor, rather than a long wait. */
const MOST_ROUNDS = 10

export const settled = { pending: { $exists: false } }

function changeIdOf(text: string, code: 'not_found' | 'bad_query'): ObjectId {
  if (/^[0-9a-f]{24}$/i.test(text)) return new ObjectId(text)
  throw new Refusal(code, `"${text.slice(0, 100)}" is not the id of a change.`)
}

async function page(
  call: Call,
  readers: Map<string, Reader>,
  filter: Condition,
  { cursor, limit = DEFAULT_LIMIT }: Paging,
  narrow = async (records: HistoryRecord[]) => records,
): Promise<HistoryReply<ActivityEntry>> {
  const { store, limits } = call.runtime
  if (limit > limits.pageSize)
    throw new Refusal('over_limit', `Query \`limit\` may be at most ${limits.pageSize} (limits.pageSize).`)
  await settlePending(store)
  const entries: ActivityEntry[] = []
  let last = cursor === undefined ? undefined : changeIdOf(cursor, 'bad_query')
  for (let round = 0; round < MOST_ROUNDS && entries.length <= limit; round++) {
    const conditions = allOf([
      filter,
      settled,
      { collection: { $in: [...readers.keys()] } },
      last && { _id: { $lt: last } },
    ])
    const options = { sort: { _id: -1 }, limit: limit + 1, maxTimeMS: limits.queryMs } as const
    const records = await historyOf<HistoryRecord>(store.db)
      .find(conditions as Filter<HistoryRecord>, options)
      .toArray()
    entries.push(...(await entriesOf(call, readers, await narrow(records))))
    last = records[limit]?._id
    if (!last) break
  }
  const next = entries.length > limit ? entries[limit - 1]?.changeId : last?.toHexString()
  return { _success: true, _items: entries.slice(0, limit), _meta: { next: next ?? null } }
}

async function readersFor(call: Call, name: string | undefined): Promise<Map<string, Reader>> {
  if (name === undefined) return readersOf(call, call.runtime.collections.values())
  return new Map([[name, await readerOf(call, collectionNamed(call, name))]])
}

export async function listActivity(call: Call, query: ActivityQuery): Promise<HistoryReply<ActivityEntry>> {
  const { actor, action, from, to, batch } = query
  const filter = allOf([
    { batchId: batch === undefined ? null : changeIdOf(batch, 'bad_query') },
    actor === undefined ? {} : { $or: [{ 'actor.id': actor }, { 'actor.name': actor }] },
    action === undefined ? {} : action === 'undo' ? { undoes: { $exists: true } } : { action },
    from && { _id: { $gte: firstChangeIdAt(from.getTime()) } },
    to && { _id: { $lt: firstChangeIdAt(to.getTime() + 1) } },
  ])
  return page(call, await readersFor(call, query.collection), filter, query)
}

/** The deletions of documents that have not come back. */
export async function listTrash(
  call: Call,
  query: Paging & { collection?: string },
): Promise<HistoryReply<ActivityEntry>> {
  const { store } = call.runtime
  const stillGone = async (found: HistoryRecord[]): Promise<HistoryRecord[]> => {
    const records = found as ChangeRecord[]
    const gone = new Set<HistoryRecord>()
    for (const name of new Set(records.map(({ collection }) => collection))) {
      const own = records.filter(({ collection }) => collection === name)
      const ids = own.map(({ documentId }) => documentId)
      const living = await documentsOf(store, { name })
        .find(withIds(ids), { projection: { _id: 1 } })
        .toArray()
      const deletions = { collection: name, documentId: { $in: ids }, action: 'delete' as const, ...settled }
      const all = await historyOf(store.db)
        .find(deletions, { projection: { documentId: 1 }, sort: { _id: 1 } })
        .toArray()
      const latest = new Map(all.map(({ _id, documentId }) => [identityOf(documentId), _id]))
      for (const { _id } of living) latest.delete(identityOf(_id))
      for (const record of own)
        if (latest.get(identityOf(record.documentId))?.equals(record._id)) gone.add(record)
    }
    return records.filter((record) => gone.has(record))
  }
  return page(call, await readersFor(call, query.collection), { action: 'delete' }, query, stillGone)
}

/** The id that a key means: that of a living document, or else the likeliest that has history. */
async function recordedId(call: Call, collection: Collection, key: string): Promise<unknown> {
  const ids = idsOfKey(key, collection.idShape)
  const living = await findSnapshot(call, collection, key, withIds(ids))
  if (living) return living.document._id
  for (const id of ids) {
    const filter = { collection: collection.name, documentId: { $eq: id } }
    if (await historyOf(call.runtime.store.db).findOne(filter, { projection: { _id: 1 } })) return id
  }
  throw noSuchDocument(collection)
}

export async function documentHistory(
  call: Call,
  collection: Collection,
  key: string,
  paging: Paging,
): Promise<HistoryReply<ActivityEntry>> {
  const reader = await readerOf(call, collection, key)
  const documentId = await recordedId(call, collection, key)
  const [view] = await viewsOfRecords(call, reader, [{ documentId }])
  if (!view) throw noSuchDocument(collection)
  return page(call, new Map([[collection.name, reader]]), { documentId: { $eq: documentId } }, paging)
}

export async function eraseHistory(call: Call, collection: Collection, key: string): Promise<void> {
  if (!isAdmin(call.caller)) throw new Refusal('forbidden', 'Only an admin may erase history.')
  refuseIfReadOnly(call)
  const filter = { collection: collection.name, documentId: { $eq: await recordedId(call, collection, key) } }
  if (call.dryRun) return
  const { deletedCount } = await historyOf(call.runtime.store.db).deleteMany(filter)
  call.runtime.log.info(
    { collection: collection.name, key, entries: deletedCount, actor: call.caller.id },
    'history erased',
  )
}

/** One entry with its record. One that the caller may not see looks missing. */
export async function findChange(
  call: Call,
  changeId: string,
): Promise<{ record: HistoryRecord; entry: ActivityEntry; reader: Reader }> {
  const { store, collections } = call.runtime
  await settlePending(store)
  const record = await historyOf<HistoryRecord>(store.db).findOne({
    _id: changeIdOf(changeId, 'not_found'),
    ...settled,
  })
  const collection = record && collections.get(record.collection)
  const readers = await readersOf(call, collection ? [collection] : [])
  const [entry] = await entriesOf(call, readers, record ? [record] : [])
  const [reader] = readers.values()
  if (!record || !entry || !reader) throw new Refusal('not_found', 'There is no such change.')
  return { record, entry, reader }
}

export async function cancelBatch(call: Call, changeId: string): Promise<void> {
  const { record } = await findChange(call, changeId)
  if (!isBatch(record)) throw new Refusal('bad_request', 'Only an import or a bulk change can be cancelled.')
  if (record.actor.id !== call.caller.id && !isAdmin(call.caller)) {
    throw new Refusal('forbidden', 'Only the person who started it, or an admin, may cancel it.')
  }
  if (!call.dryRun) await requestCancel(call.runtime.store, record._id)
}
