import type { Filter, ObjectId } from 'mongodb'
import {
  accessIndexes,
  accessLogOf,
  type AccessRecord,
  type ExportFacts,
  type RevealFacts,
} from '../../../models/access.ts'
import { firstChangeIdAt, nextChangeId } from '../../../models/change.ts'
import { isAdmin } from '../../access/role.ts'
import type { Collection } from '../../collections/collection.ts'
import { Refusal } from '../../errors.ts'
import { idsOfKey, keyOfId } from '../../fields/document-key.ts'
import type { AccessEntry, AccessLogReply } from '../../protocol/reveals.ts'
import { allOf, isUnconditional } from '../../query/conditions.ts'
import type { Call } from '../call.ts'
import { actorOf } from '../commit/job.ts'
import type { ActivityQuery } from '../history/activity.ts'
import { scopeOf } from '../scope.ts'
import { changeIdOf } from '../history/lookup.ts'
import { unlessRefused } from '../permit.ts'
import { findReadable } from '../read/document.ts'
import { withReadSlot } from '../read/streaming/slices.ts'
import { parseWithinLimits } from '../read/streaming/weight.ts'
import { linkTo } from '../serialize.ts'

export async function recordAccess(
  { runtime, caller, via }: Call,
  { name }: Collection,
  facts: RevealFacts | ExportFacts,
): Promise<ObjectId> {
  const log = accessLogOf(runtime.store.state)
  // Here and not at start, so that a database has the collection only once it needs it.
  await log.createIndexes(accessIndexes)
  const record = { _id: nextChangeId(), at: new Date(), actor: actorOf(caller), via, collection: name }
  return (await log.insertOne({ ...record, ...facts }, { ignoreUndefined: true })).insertedId
}

/** One id may have several spellings. The log has each that a key can mean, as `keyOfId` writes it. */
export function keysMeantBy(key: string, { idShape }: Collection): string[] {
  return idsOfKey(key, idShape).map((id) => keyOfId(id, idShape))
}

interface AccessQuery extends Omit<ActivityQuery, 'batch'> {
  document?: string
}

export async function listAccess(call: Call, query: AccessQuery): Promise<AccessLogReply> {
  const { store, limits, collections } = call.runtime
  const { collection, document, actor, action, from, to, cursor, limit = 50 } = query
  if (!isAdmin(call.caller)) throw new Refusal('forbidden', 'Only an admin may list reveals and exports.')
  if (limit > limits.pageSize)
    throw new Refusal('over_limit', `Query \`limit\` may be at most ${limits.pageSize} (limits.pageSize).`)
  if (document !== undefined && collection === undefined)
    throw new Refusal('bad_query', 'Query `document` needs `collection`.')
  // The log outlives a collection's place in the config.
  const known = collections.get(collection ?? '')
  const filter = allOf([
    collection === undefined ? {} : { collection },
    document === undefined
      ? {}
      : { keys: { $in: [document, ...(known ? keysMeantBy(document, known) : [])] } },
    actor === undefined ? {} : { $or: [{ 'actor.id': actor }, { 'actor.name': actor }] },
    action === undefined ? {} : { action },
    from && { _id: { $gte: firstChangeIdAt(from.getTime()) } },
    to && { _id: { $lt: firstChangeIdAt(to.getTime() + 1) } },
    cursor === undefined ? {} : { _id: { $lt: changeIdOf(cursor, 'bad_query') } },
  ])
  const found = accessLogOf(store.state).find(filter as Filter<AccessRecord>, {
    sort: { _id: -1 },
    limit: limit + 1,
    maxTimeMS: limits.queryMs,
  })
  const _items: AccessEntry[] = []
  let [read, last] = [0, '']
  for await (const record of found) {
    if (read++ === limit) break
    const entry = await entryOf(call, record)
    if (await isInReach(call, entry)) _items.push(entry)
    last = entry.id
  }
  return { _success: true, _items, _meta: { next: read > limit ? last : null } }
}

async function entryOf(call: Call, record: AccessRecord): Promise<AccessEntry> {
  const base = { id: record._id.toHexString(), at: record.at.toISOString() }
  if (record.action === 'export') {
    const { _id, keys, query, ...rest } = record
    return { ...rest, ...base, query: JSON.parse(query), chosen: keys?.length }
  }
  const { _id, keys, ...rest } = record
  const [key] = keys
  const collection = call.runtime.collections.get(record.collection)
  const label = collection && (await labelOf(call, collection, key).catch(unlessRefused))
  return { ...rest, ...base, document: { key, label } }
}

async function labelOf(call: Call, collection: Collection, key: string): Promise<string> {
  const { plan, bytes } = await findReadable(call, collection, key)
  return withReadSlot(bytes, async () => linkTo(collection, plan.view, parseWithinLimits(call, bytes)).label)
}

/** Where find hooks keep tenants apart, an admin is told nothing of another tenant. */
async function isInReach(call: Call, entry: AccessEntry): Promise<boolean> {
  const { runtime, caller } = call
  if (!runtime.withCaller || entry.actor.id === caller.id) return true
  if (entry.action === 'reveal' && entry.document.label !== undefined) return true
  const collection = runtime.collections.get(entry.collection)
  const scope = collection && (await scopeOf(call, collection, 'many').catch(unlessRefused))
  return scope !== undefined && isUnconditional(scope)
}
