import type { Collection } from '../../collections/collection.ts'
import { idsOfKey } from '../../fields/document-key.ts'
import { mergeIssues, type Issue } from '../../fields/refusal.ts'
import {
  bsonTypeOf,
  identityOf,
  snapshotOf,
  type Snapshot,
  type StoredDocument,
} from '../../fields/stored.ts'
import type { ItemReply, WireIssue } from '../../protocol/replies.ts'
import { firstIdOf, type Condition } from '../../query/conditions.ts'
import type { Call } from '../call.ts'
import { noSuchDocument } from '../collections.ts'
import { visibleIssues } from '../scrub.ts'
import { etagOf } from '../serialize.ts'
import { documentsOf } from '../store.ts'
import { itemsOf, type ItemOptions } from './items.ts'
import { planRead, viewsFor, type ReadPlan } from './plan.ts'
import type { ReadQuery } from './query.ts'
import { finderOf } from './shared-trips.ts'

/** The document that a key means, among those that a checked filter on the key's ids finds. */
export async function findSnapshot(
  { runtime }: Call,
  collection: Collection,
  key: string,
  filter: Condition,
): Promise<Snapshot | undefined> {
  const maxTimeMS = runtime.limits.queryMs
  const id = firstIdOf(filter)
  // Other ids are left to the query below, since a collation can make two different texts the same id.
  if (bsonTypeOf(id) === 'ObjectId') {
    const snapshot = await finderOf(runtime.store, collection)({ id, maxTimeMS })
    if (snapshot) return snapshot
  }
  const found = await documentsOf(runtime.store, collection).find(filter, { raw: true, maxTimeMS }).toArray()
  const snapshots = (found as unknown as Uint8Array[]).map(snapshotOf)
  if (snapshots.length < 2) return snapshots[0]
  const ranks = idsOfKey(key, collection.idShape).map(identityOf)
  const rank = ({ document }: Snapshot): number => ranks.indexOf(identityOf(document._id))
  return snapshots.sort((a, b) => rank(a) - rank(b))[0]
}

export async function findReadable(
  call: Call,
  collection: Collection,
  key: string,
  query: ReadQuery = {},
): Promise<{ plan: ReadPlan; snapshot: Snapshot }> {
  const plan = await planRead(call, collection, query, key)
  const snapshot = await findSnapshot(call, collection, key, plan.filter)
  if (!snapshot) throw noSuchDocument(collection)
  return { plan, snapshot }
}

export async function readDocument(
  call: Call,
  collection: Collection,
  key: string,
  query: Pick<ReadQuery, 'select'> & ItemOptions = {},
): Promise<{ reply: ItemReply; etag: string }> {
  const { plan, snapshot } = await findReadable(call, collection, key, {
    select: query.select,
    uses: query.populate,
  })
  return { reply: await itemReply(call, plan, snapshot.document, query), etag: etagOf(call, snapshot) }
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
  if (!displays) return { _success: true, _item: item }
  const [view = plan.view] = await viewsFor(call, plan, [stored])
  const problems = visibleIssues(problemsOf(plan.collection, stored), view, [stored], 'omit')
  return { _success: true, _item: item, _display: displays[0], _problems: wireIssues(problems) }
}

/** How a stored document fails its type, each value once. Pass them through `visibleIssues` before they leave. */
export function problemsOf(collection: Collection, stored: StoredDocument): Issue[] {
  return collection.behaviour.problems(stored).reduce<Issue[]>((all, issue) => mergeIssues(all, [issue]), [])
}

export function wireIssues(issues: Issue[]): WireIssue[] {
  return issues.map(({ path, message }) => ({ [path]: message }))
}
