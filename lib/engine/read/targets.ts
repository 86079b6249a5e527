import type { View } from '../../access/view.ts'
import type { Collection } from '../../collections/collection.ts'
import type { Lookup } from '../../fields/notes.ts'
import { valueAt } from '../../fields/objects.ts'
import { identityOf, type StoredDocument } from '../../fields/stored.ts'
import type { DocumentLink } from '../../protocol/replies.ts'
import { allOf } from '../../query/conditions.ts'
import type { Call } from '../call.ts'
import { documentsOf } from '../store.ts'
import { refuseHiddenReads } from './named-filter.ts'
import { planRead, viewsFor, type ReadPlan } from './plan.ts'

/** A document that another points at, as the caller may see it. */
export interface Target {
  stored: StoredDocument
  view: View
  link?: DocumentLink
}

/** A populate virtual shows at most this many documents for each of its values. */
const MOST_LOOKED_UP = 100

function distinct(values: unknown[]): unknown[] {
  return [...new Map(values.map((value) => [identityOf(value), value])).values()]
}

async function seen(call: Call, plan: ReadPlan, documents: StoredDocument[]): Promise<Target[]> {
  const views = await viewsFor(call, plan, documents)
  return documents.map((stored, index) => ({ stored, view: views[index] ?? plan.view }))
}

/** The documents with these values in `field`, by the identity of the value. */
export async function findTargets(
  call: Call,
  collection: Collection,
  field: string,
  values: unknown[],
): Promise<Map<string, Target>> {
  const { store, limits } = call.runtime
  const plan = await planRead(call, collection, { uses: field === '_id' ? [] : [field] })
  const wanted = distinct(values)
  const options = {
    maxTimeMS: limits.queryMs,
    bsonRegExp: true,
    batchSize: wanted.length + 1,
    limit: wanted.length * 10,
  }
  const documents = await documentsOf(store, collection)
    .find(allOf([plan.filter, { [field]: { $in: wanted } }]), options)
    .toArray()
  const targets = await seen(call, plan, documents)
  return new Map(targets.map((target) => [identityOf(valueAt(target.stored, field.split('.'))), target]))
}

/** For each of these values, the documents whose `foreignField` holds it. */
export async function groupTargets(
  call: Call,
  collection: Collection,
  lookup: Lookup,
  values: unknown[],
): Promise<Map<string, { count: number; targets: Target[] }>> {
  const { store, limits } = call.runtime
  const { foreignField, match, gives } = lookup
  const plan = await planRead(call, collection, { uses: [foreignField] })
  if (match) refuseHiddenReads({ where: match }, plan.view)
  const wanted = { $in: distinct(values) }
  const first = { $firstN: { input: '$document', n: gives === 'one' ? 1 : MOST_LOOKED_UP } }
  const pipeline = [
    { $match: allOf([plan.filter, match, { [foreignField]: wanted }]) },
    { $project: { value: `$${foreignField}`, ...(gives !== 'count' && { document: '$$ROOT' }) } },
    { $unwind: '$value' },
    { $match: { value: wanted } },
    { $group: { _id: '$value', count: { $sum: 1 }, ...(gives !== 'count' && { documents: first }) } },
  ]
  const groups = await documentsOf(store, collection)
    .aggregate<{ _id: unknown; count: number; documents?: StoredDocument[] }>(pipeline, {
      maxTimeMS: limits.queryMs,
      bsonRegExp: true,
    })
    .toArray()
  const targets = await seen(
    call,
    plan,
    groups.flatMap(({ documents = [] }) => documents),
  )
  return new Map(
    groups.map(({ _id, count, documents = [] }) => [
      identityOf(_id),
      { count, targets: targets.splice(0, documents.length) },
    ]),
  )
}
