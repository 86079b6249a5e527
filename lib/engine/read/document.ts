import type { Collection } from '../../collections/collection.ts'
import { linksOf } from '../../collections/options/links.ts'
import { idsOfKey } from '../../fields/document-key.ts'
import { pathsDownTo } from '../../fields/patches/edits.ts'
import { yieldIfBusy } from '../../fields/yield-if-busy.ts'
import type { Issue } from '../../errors.ts'
import {
  bsonTypeOf,
  identityOf,
  idIn,
  UnreadSnapshot,
  type Snapshot,
  type StoredDocument,
} from '../../fields/bson/stored.ts'
import type { ItemReply, WireIssue } from '../../protocol/replies.ts'
import { firstIdOf, type Condition } from '../../query/conditions.ts'
import type { Call } from '../call.ts'
import { noSuchDocument } from '../collections.ts'
import { visibleIssues } from '../scrub.ts'
import { etagOf, toItem } from '../serialize.ts'
import { findBatches } from './streaming/batches.ts'
import { runReadHook, itemsOf, type ItemOptions } from './items.ts'
import { planRead, viewsFor, type ReadPlan } from './plan.ts'
import type { ReadQuery } from './query.ts'
import { repeatedId } from '../indexes.ts'
import { batchedFinderOf } from './batched-queries.ts'
import { withReadSlot } from './streaming/slices.ts'
import { parseWithinLimits, refuseTooManyValues } from './streaming/weight.ts'

/** Ids that a collation takes for one another, or that a time series repeats, are looked at up to this many. */
const MOST_CANDIDATES = 10

/**
 * The documents with the id that a key means, among those that a checked filter on the key's ids finds.
 * Only two shards, a view or a time series can hold more than one.
 */
export async function findSnapshots(
  call: Call,
  collection: Collection,
  key: string,
  filter: Condition,
): Promise<Snapshot[]> {
  const { store, limits } = call.runtime
  const id = firstIdOf(filter)
  // Other ids are left to the query below, since a collation can make two different texts the same id.
  if (bsonTypeOf(id) === 'ObjectId' && !['view', 'timeseries'].includes(collection.storage.kind)) {
    const found = await batchedFinderOf(store, collection)({ id, maxTimeMS: limits.queryMs })
    if (found.length > 0) return found.map((bytes) => new UnreadSnapshot(bytes))
  }
  const meant = idsOfKey(key, collection.idShape)
  const found: Buffer[] = []
  for await (const batch of findBatches(call, collection, filter, { limit: MOST_CANDIDATES }))
    found.push(...batch)
  const identities = found.map((bytes) => identityOf(idIn(bytes)))
  const best = meant.map(identityOf).find((identity) => identities.includes(identity)) ?? identities[0]
  return found.filter((_, place) => identities[place] === best).map((bytes) => new UnreadSnapshot(bytes))
}

/** The one document that a write to a key is about. */
export async function findSnapshot(
  call: Call,
  collection: Collection,
  key: string,
  filter: Condition,
): Promise<Snapshot | undefined> {
  const [snapshot, twin] = await findSnapshots(call, collection, key, filter)
  if (!snapshot) return undefined
  const found = identityOf(idIn(snapshot.bytes))
  // To the `_id` index, an id that only the schema's collation takes for the named one is another document's.
  const isOnlyAlike =
    collection.collation &&
    !collection.storage.collation &&
    !idsOfKey(key, collection.idShape).some((id) => identityOf(id) === found)
  if (isOnlyAlike) return undefined
  if (twin) throw repeatedId()
  refuseTooManyValues(call, snapshot.bytes as Buffer)
  return snapshot
}

export async function findReadable(
  call: Call,
  collection: Collection,
  key: string,
  query: ReadQuery = {},
): Promise<{ plan: ReadPlan; bytes: Buffer }> {
  const plan = await planRead(call, collection, query, key)
  const [snapshot] = await findSnapshots(call, collection, key, plan.filter)
  if (!snapshot) throw noSuchDocument(collection)
  return { plan, bytes: snapshot.bytes as Buffer }
}

export async function readDocument(
  call: Call,
  collection: Collection,
  key: string,
  { select, populate, display, operations }: Pick<ReadQuery, 'select'> & ItemOptions = {},
): Promise<{ reply: ItemReply; etag: string }> {
  const { plan, bytes } = await findReadable(call, collection, key, { select, uses: populate })
  const reply = await withReadSlot(bytes, (allowance) =>
    itemReply(call, plan, parseWithinLimits(call, bytes), { populate, display, operations, allowance }),
  )
  return { reply, etag: etagOf(call, new UnreadSnapshot(bytes)) }
}

export async function itemReply(
  call: Call,
  plan: ReadPlan,
  stored: StoredDocument,
  options: ItemOptions,
): Promise<ItemReply> {
  const {
    items: [item = {}],
    displays,
  } = await itemsOf(call, plan, [stored], options)
  await runReadHook(call, plan)
  if (!displays) return { _success: true, _item: item }
  const [view = plan.view] = await viewsFor(call, plan, [stored])
  await yieldIfBusy()
  const problems = visibleIssues(problemsOf(plan.collection, stored), view, [stored], 'omit')
  const { name, links } = plan.collection
  const _links =
    links &&
    linksOf(links, toItem(plan.collection, view, stored), (title, err) =>
      call.runtime.log.debug({ err, collection: name, title }, 'A link was left out'),
    )
  return { _success: true, _item: item, _display: displays[0], _problems: wireIssues(problems), _links }
}

/** How a stored document fails its type, each value once. Pass them through `visibleIssues` before they leave. */
export function problemsOf(collection: Collection, stored: StoredDocument): Issue[] {
  const known = new Set<string>()
  const isNew = ({ path }: Issue): boolean => !pathsDownTo(path).some((one) => known.has(one))
  return collection.behaviour.problems(stored).filter((issue) => isNew(issue) && known.add(issue.path))
}

export function wireIssues(issues: Issue[]): WireIssue[] {
  return issues.map(({ path, message }) => ({ [path]: message }))
}
