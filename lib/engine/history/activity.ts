import { ObjectId, type Filter } from 'mongodb'
import {
  firstChangeIdAt,
  historyOf,
  type BatchRecord,
  type ChangeRecord,
  type HistoryRecord,
} from '../../../models/change.ts'
import type { Collection } from '../../collections/collection.ts'
import { keyOfId } from '../../fields/document-key.ts'
import { Refusal } from '../../errors.ts'
import type { ActivityEntry, HistoryReply } from '../../protocol/history.ts'
import { allOf, withIds, type Condition } from '../../query/conditions.ts'
import type { Call } from '../call.ts'
import { isDryRun, type Change } from '../change/change.ts'
import { collectionNamed, noSuchDocument } from '../collections.ts'
import { settlePending } from '../commit/pending.ts'
import { findSnapshots } from '../read/document.ts'
import { isInCharge, requestCancel } from '../change/batches.ts'
import { countEffects } from './effects.ts'
import { Lifetimes } from './lifetimes.ts'
import { isBatch, notPending, recordBatches, withExactId } from './records.ts'
import {
  entryOf,
  listReaderOf,
  readerOf,
  readersOf,
  viewsOfLifetimes,
  visibleAmong,
  type Reader,
  type Visible,
} from './visibility.ts'
import { changeIdOf, noSuchChange, recordedId, requireKnown } from './lookup.ts'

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
  /** The writes of one import or bulk change, which are otherwise one entry; or the effects of one write. */
  batch?: string
}

const DEFAULT_LIMIT = 50
/** A caller who may see few entries gets a short page and a cursor, rather than a long wait. */
const MOST_ROUNDS = 10
/** A page also ends early once its entries come to this much. */
const PAGE_BYTES = 8 * 1024 * 1024

const deletions = { $or: [{ action: 'delete' }, { isSoftDelete: true }] }
/** The actions that are not simply stored under their names. */
const shownAs = new Map<string, Condition>([
  ['undo', { undoes: { $exists: true } }],
  ['delete', deletions],
  ['update', { action: 'update', isSoftDelete: { $exists: false } }],
])

async function page(
  call: Call,
  readers: Map<string, Reader>,
  filter: Condition,
  { cursor, limit = DEFAULT_LIMIT }: Paging,
  narrow = async (records: HistoryRecord[]) => records,
): Promise<HistoryReply> {
  const { store, limits } = call.runtime
  if (limit > limits.pageSize)
    throw new Refusal('over_limit', `Query \`limit\` may be at most ${limits.pageSize} (limits.pageSize).`)
  await settlePending(store)
  const after = cursor === undefined ? undefined : { _id: { $lt: changeIdOf(cursor, 'bad_query') } }
  const conditions = allOf([filter, notPending, { collection: { $in: [...readers.keys()] } }, after])
  const most = MOST_ROUNDS * (limit + 1)
  const options = { sort: { _id: -1 }, limit: most, batchSize: limit + 1, maxTimeMS: limits.queryMs } as const
  const entries = new Map<HistoryRecord, ActivityEntry>()
  const reply = async (next: HistoryRecord | undefined): Promise<HistoryReply> => ({
    _success: true,
    _items: await withEffects(call, entries),
    _meta: { next: next?._id.toHexString() ?? null },
  })
  let [read, bytes] = [0, 0]
  for await (const records of recordBatches(
    historyOf<HistoryRecord>(store.state).find(conditions as Filter<HistoryRecord>, options),
  )) {
    for (const visible of await visibleAmong(call, readers, await narrow(records))) {
      if (entries.size === limit || bytes >= PAGE_BYTES) return reply([...entries.keys()].at(-1))
      const entry = await entryOf(call, visible)
      entries.set(visible.record, entry)
      bytes += JSON.stringify(entry).length
    }
    if ((read += records.length) === most) return reply(records.at(-1))
  }
  return reply(undefined)
}

async function withEffects(call: Call, entries: Map<HistoryRecord, ActivityEntry>): Promise<ActivityEntry[]> {
  const effects = await countEffects(call, [...entries.keys()])
  return [...entries].map(([record, entry]) => ({ ...entry, effects: effects.get(record) }))
}

async function readersFor(call: Call, name: string | undefined): Promise<Map<string, Reader>> {
  if (name === undefined) return readersOf(call, call.runtime.collections.values(), listReaderOf)
  return new Map([[name, await listReaderOf(call, collectionNamed(call, name))]])
}

export async function listActivity(call: Call, query: ActivityQuery): Promise<HistoryReply> {
  const { actor, action, from, to, batch } = query
  const filter = allOf([
    { batchId: batch === undefined ? null : await listedUnder(call, changeIdOf(batch, 'bad_query')) },
    actor === undefined ? {} : { $or: [{ 'actor.id': actor }, { 'actor.name': actor }] },
    action === undefined ? {} : (shownAs.get(action) ?? { action }),
    from && { _id: { $gte: firstChangeIdAt(from.getTime()) } },
    to && { _id: { $lt: firstChangeIdAt(to.getTime() + 1) } },
  ])
  return page(call, await readersFor(call, query.collection), filter, query)
}

async function listedUnder({ runtime }: Call, _id: ObjectId): Promise<ObjectId> {
  const entry = await historyOf<BatchRecord>(runtime.store.state).findOne(
    { _id },
    { projection: { standsFor: 1 } },
  )
  return entry?.standsFor ?? _id
}

/** The deletions of documents that have not come back. */
export async function listTrash(call: Call, query: Paging & { collection?: string }): Promise<HistoryReply> {
  const stillGone = async (found: HistoryRecord[]): Promise<HistoryRecord[]> => {
    const records = found as ChangeRecord[]
    const gone = new Set<HistoryRecord>()
    for (const name of new Set(records.map(({ collection }) => collection))) {
      const own = records.filter(({ collection }) => collection === name)
      const lives = await Lifetimes.of(
        call,
        name,
        own.map(({ documentId }) => documentId),
      )
      for (const record of own) {
        const life = lives.at(record)
        if (
          record.isSoftDelete
            ? life.isCurrent && (await isStillMarked(call, record))
            : life.deletion?.equals(record._id)
        )
          gone.add(record)
      }
    }
    return records.filter((record) => gone.has(record))
  }
  return page(call, await readersFor(call, query.collection), deletions, query, stillGone)
}

/** The application may have brought the document back, and a later delete stands in the trash for this one. */
async function isStillMarked(
  call: Call,
  { _id, collection: name, documentId }: ChangeRecord,
): Promise<boolean> {
  const collection = collectionNamed(call, name)
  const later = {
    collection: name,
    documentId: { $eq: documentId },
    _id: { $gt: _id },
    isSoftDelete: true,
  } as const
  const [[stored], again] = await Promise.all([
    findSnapshots(call, collection, keyOfId(documentId, collection.idShape), withIds([documentId])),
    historyOf(call.runtime.store.state).findOne(later, { projection: { _id: 1 } }),
  ])
  return Boolean(stored && !again && collection.softDelete?.isMarked(stored.document))
}

export async function documentHistory(
  call: Call,
  collection: Collection,
  key: string,
  paging: Paging,
): Promise<HistoryReply> {
  const reader = await readerOf(call, collection, key)
  const documentId = await recordedId(call, collection, key)
  const lives = await Lifetimes.of(call, collection.name, [documentId])
  const visible = [...(await viewsOfLifetimes(call, reader, lives, lives.all(documentId))).keys()]
  if (visible.length === 0) throw noSuchDocument(collection)
  const changes = lives.changesOf(documentId, visible)
  await requireKnown(call, collection, reader.scope, documentId, changes)
  return page(call, new Map([[collection.name, reader]]), changes, paging)
}

/** One that the caller may not see looks missing. */
export async function findChange(call: Call, changeId: string): Promise<Visible> {
  const { store, collections } = call.runtime
  await settlePending(store)
  const record = await historyOf<HistoryRecord>(store.state).findOne({
    _id: changeIdOf(changeId, 'not_found'),
    ...notPending,
  })
  const collection = record && collections.get(record.collection)
  const readers = await readersOf(call, collection ? [collection] : [])
  const [visible] = await visibleAmong(call, readers, record ? [withExactId(record)] : [])
  if (!visible) throw noSuchChange()
  return visible
}

export async function readChange(call: Call, changeId: string): Promise<ActivityEntry> {
  const visible = await findChange(call, changeId)
  const [entry] = await withEffects(call, new Map([[visible.record, await entryOf(call, visible)]]))
  return entry as ActivityEntry
}

export async function cancelBatch(change: Change, changeId: string): Promise<void> {
  const { record } = await findChange(change, changeId)
  if (!isBatch(record)) throw new Refusal('bad_request', 'Only an import or a bulk change can be cancelled.')
  if (!isInCharge(change, record)) {
    throw new Refusal('forbidden', 'Only the person who started it, or an admin, may cancel it.')
  }
  if (!isDryRun(change)) await requestCancel(change.runtime.store, record._id)
}
