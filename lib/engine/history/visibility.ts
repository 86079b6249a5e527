import { historyOf, type BatchRecord, type ChangeRecord, type HistoryRecord } from '../../../models/change.ts'
import { rowFilterOf } from '../../access/rows.ts'
import { viewOfGrants, type Grant, type View } from '../../access/view.ts'
import type { Collection } from '../../collections/collection.ts'
import { documentOf } from '../../fields/bson/bson-reader.ts'
import { yieldIfBusy } from '../../fields/yield-if-busy.ts'
import { objectFrom, own } from '../../fields/objects.ts'
import { identityOf, sameValue, type StoredDocument } from '../../fields/bson/stored.ts'
import type { ActivityEntry, BatchEntry, ChangeEntry } from '../../protocol/history.ts'
import { allOf, isUnconditional, withIds, type Condition } from '../../query/conditions.ts'
import { mentionedPaths } from '../../query/mentions.ts'
import { parseWhere } from '../../query/where.ts'
import type { Call } from '../call.ts'
import { differencesOf } from '../differences.ts'
import { permit, unlessRefused } from '../permit.ts'
import { passPreHandler } from '../pre-handler.ts'
import { matchingGrants, matchesFilter } from '../match-filter.ts'
import { withUrlQuery } from '../read/query.ts'
import { linkTo } from '../serialize.ts'
import { collationOf } from '../storage.ts'
import { documentsOf } from '../store.ts'
import { currentBatch } from '../change/batches.ts'
import { scopeOf } from '../scope.ts'
import { inScope } from './in-scope.ts'
import { Lifetimes, type Lifetime } from './lifetimes.ts'
import { isBatch, lastVersionIn, notPending, snapshotIn } from './records.ts'

/** A caller's right to read one collection's history. */
export interface Reader {
  collection: Collection
  grants: Grant[]
  /** What a `preHandler` adds to every read. */
  narrowing: Condition
  /** What the model's find hooks add. */
  scope: Condition
}

export async function readerOf(call: Call, collection: Collection, key?: string): Promise<Reader> {
  const grants = permit(call, collection, 'read')
  const { query = {} } = await passPreHandler(call, collection, 'GET', { key })
  const { where = {} } = withUrlQuery({}, query)
  const context = { view: viewOfGrants(collection, grants), limits: call.runtime.limits, caller: call.caller }
  const scope = await scopeOf(call, collection, 'one')
  return { collection, grants, narrowing: parseWhere(where, context), scope }
}

/** Activity and the trash are lists, so they also keep to a hook that only lists pass. */
export async function listReaderOf(call: Call, collection: Collection): Promise<Reader> {
  const reader = await readerOf(call, collection)
  const listed = await scopeOf(call, collection, 'many')
  return sameValue(listed, reader.scope) ? reader : { ...reader, scope: allOf([reader.scope, listed]) }
}

export async function readersOf(
  call: Call,
  collections: Iterable<Collection>,
  read: (call: Call, collection: Collection) => Promise<Reader> = readerOf,
): Promise<Map<string, Reader>> {
  const readers = await Promise.all(
    [...collections].map((collection) => read(call, collection).catch(unlessRefused)),
  )
  return new Map(readers.flatMap((reader) => (reader ? [[reader.collection.name, reader]] : [])))
}

export function isRowLimited({ grants, narrowing }: Reader): boolean {
  return grants.some(({ rows }) => rows) || !isUnconditional(narrowing)
}

/** Row rules are tried on each life as it is today, or as it last was. One that has no view is left out. */
export async function viewsOfLifetimes(
  call: Call,
  reader: Reader,
  lives: Lifetimes,
  wanted: Lifetime[],
): Promise<Map<Lifetime, View>> {
  const { collection, grants, narrowing } = reader
  if (!isRowLimited(reader)) return new Map(wanted.map((life) => [life, viewOfGrants(collection, grants)]))
  const rules = [narrowing, ...grants.map((grant) => rowFilterOf(call, collection, grant))]
  const keys = rules.flatMap((rule) => mentionedPaths(rule)).map((path) => path.split('.')[0] ?? '')
  const versions = await lastVersions(call, collection, lives, wanted, keys)
  const subjects = [...versions.values()]
  const [reaching, passing] = await Promise.all([
    matchingGrants(call, collection, grants, subjects),
    matchesFilter(call, subjects, narrowing, collationOf(collection)),
  ])
  return new Map(
    [...versions.keys()].flatMap((life, place) => {
      const reached = reaching[place] ?? []
      return reached.length > 0 && passing[place] ? [[life, viewOfGrants(collection, reached)]] : []
    }),
  )
}

/** Only these keys of each are kept, since a page's worth of whole documents may not fit in memory. */
async function lastVersions(
  { runtime: { store } }: Call,
  collection: Collection,
  lives: Lifetimes,
  wanted: Lifetime[],
  keys: string[],
): Promise<Map<Lifetime, StoredDocument>> {
  const ids = wanted.filter(({ isCurrent }) => isCurrent).map(({ documentId }) => documentId)
  const found = await documentsOf(store, collection)
    .find<Uint8Array>(withIds(ids), { raw: true, projection: objectFrom(['_id', ...keys], () => 1) })
    .toArray()
  const living = new Map(
    found.map((bytes) => documentOf(bytes)).map((document) => [identityOf(document._id), document]),
  )
  const lastRecorded = async (life: Lifetime): Promise<StoredDocument | undefined> => {
    const filter = life.deletion
      ? { _id: life.deletion }
      : { ...lives.changesOf(life.documentId, [life]), ...notPending }
    const record = await historyOf(store.state).findOne(filter, { sort: { _id: -1 } })
    const document = record && lastVersionIn(record).document
    return document ? objectFrom(keys, (key) => own(document, key)) : undefined
  }
  const versions = new Map<Lifetime, StoredDocument>()
  for (const life of new Set(wanted)) {
    const version = (life.isCurrent && living.get(identityOf(life.documentId))) || (await lastRecorded(life))
    if (version) versions.set(life, version)
  }
  return versions
}

/** A record that the caller may see, and how they see its document. */
export interface Visible {
  record: HistoryRecord
  reader: Reader
  view: View
}

/** Those that the caller may see, in the same order. */
export async function visibleAmong(
  call: Call,
  readers: Map<string, Reader>,
  records: HistoryRecord[],
): Promise<Visible[]> {
  const visible = new Map<HistoryRecord, Visible>()
  const judging = [...readers.values()].map(async (reader) => {
    const { collection, grants, narrowing } = reader
    const inCollection = await inScope(
      call,
      reader,
      records.filter((record) => record.collection === collection.name),
    )
    const seesAllRows = grants.some(({ rows }) => !rows) && isUnconditional(narrowing)
    const changes: ChangeRecord[] = []
    for (const record of inCollection) {
      if (!isBatch(record) && isRowLimited(reader)) changes.push(record)
      // A batch's counts tell of rows that someone with a narrower role may not know of.
      else if (seesAllRows || record.actor.id === call.caller.id)
        visible.set(record, { record, reader, view: viewOfGrants(collection, grants) })
    }
    if (changes.length === 0) return
    const lives = await Lifetimes.of(
      call,
      collection.name,
      changes.map(({ documentId }) => documentId),
    )
    const views = await viewsOfLifetimes(
      call,
      reader,
      lives,
      changes.map((record) => lives.at(record)),
    )
    for (const record of changes) {
      const view = views.get(lives.at(record))
      if (view) visible.set(record, { record, reader, view })
    }
  })
  await Promise.all(judging)
  return records.flatMap((record) => visible.get(record) ?? [])
}

export function entryOf(call: Call, { record, reader, view }: Visible): Promise<ActivityEntry> {
  return isBatch(record) ? batchEntry(call, reader, record) : changeEntry(reader.collection, view, record)
}

function heading({
  _id,
  collection,
  actor,
  via,
  at,
  undoes,
  note,
  approval,
}: HistoryRecord): Omit<BatchEntry, 'action' | 'title' | 'state' | 'summary'> {
  return {
    changeId: _id.toHexString(),
    collection,
    actor,
    via,
    at: at.toISOString(),
    undoes: undoes?.toHexString(),
    note,
    approval: approval && {
      requestId: approval.requestId.toHexString(),
      by: approval.by,
      note: approval.note,
    },
  }
}

async function changeEntry(collection: Collection, view: View, record: ChangeRecord): Promise<ChangeEntry> {
  await yieldIfBusy()
  const [before, after] = [snapshotIn(record.before)?.document, snapshotIn(record.after)?.document]
  await yieldIfBusy()
  return {
    ...heading(record),
    action: record.isSoftDelete ? 'delete' : record.action,
    operation: record.operation,
    document: linkTo(collection, view, after ?? before ?? {}),
    changes: await differencesOf(collection, view, before, record.isSoftDelete ? undefined : after),
    batchId: record.batchId?.toHexString(),
    isEffect: record.effectOf && true,
  }
}

async function batchEntry(call: Call, reader: Reader, stored: BatchRecord): Promise<BatchEntry> {
  const { action, state, summary, total } = await currentBatch(call.runtime.store, stored)
  return { ...heading(stored), action, title: titleOf(call, reader, stored), state, summary, total }
}

/** A batch's title tells of fields that someone with a narrower role may not know of. */
export function titleOf({ caller }: Call, { grants }: Reader, { actor, action, title }: BatchRecord): string {
  if (actor.id === caller.id || grants.some(({ read, rows }) => read === true && !rows)) return title
  return action === 'import' ? 'Import' : 'Bulk change'
}
