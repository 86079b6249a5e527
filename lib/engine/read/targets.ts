import type { FindOptions } from 'mongodb'
import type { View } from '../../access/view.ts'
import type { Collection } from '../../collections/collection.ts'
import { documentOf } from '../../fields/bson/bson-reader.ts'
import { yieldIfBusy } from '../../fields/yield-if-busy.ts'
import type { Lookup } from '../../fields/notes.ts'
import { identityOf } from '../../fields/bson/stored.ts'
import type { Json, JsonObject } from '../../protocol/json.ts'
import type { Display, DocumentLink } from '../../protocol/replies.ts'
import { allOf, type Condition } from '../../query/conditions.ts'
import { storedValueAt } from '../../query/elements.ts'
import type { Call } from '../call.ts'
import { linkTo, toItem } from '../serialize.ts'
import { documentsOf } from '../store.ts'
import { batchesOf, batchOptions, findBatches } from './streaming/batches.ts'
import { refuseHiddenReads } from './named-filter.ts'
import { readOptions } from './options.ts'
import { planRead, viewsFor, type ReadPlan } from './plan.ts'
import { slicesOf } from './streaming/slices.ts'
import { hasTooManyValues, parseWithinLimits, weightOf } from './streaming/weight.ts'

/** A document that another points at, as the caller may see it. */
export interface Target {
  id: Json
  link: DocumentLink
  /** Only where it is to be populated. */
  item?: JsonObject
  /** What the item was made from, for a path that goes on through it. */
  source?: { bytes: Buffer; view: View }
  /** The links that such a path has found. */
  references?: Display['references']
  weight: number
  /** Its item already stands somewhere in the reply. */
  isPlaced?: boolean
}

/** Accounts for what `populate` adds, and throws once that is too much. Without one, only links are kept. */
export type ChargeAllowance = (weight: number) => void

/** A populate virtual shows at most this many documents for each of its values. */
export const MOST_LOOKED_UP = 100
const VALUES_IN_A_QUERY = 5000

export function distinct(values: unknown[]): unknown[] {
  return [...new Map(values.map((value) => [identityOf(value), value])).values()]
}

/** Those of a plan's documents that meet a condition, each with the identity of what it holds in `field`. */
export async function* targetsMatching(
  call: Call,
  plan: ReadPlan,
  condition: Condition,
  { field = '_id', spend, ...options }: FindOptions & { field?: string; spend?: ChargeAllowance },
): AsyncGenerator<Target & { identity: string }> {
  for await (const batch of findBatches(call, plan.collection, allOf([plan.filter, condition]), options)) {
    for (const { documents, weight } of slicesOf(batch)) {
      spend?.(weight)
      await yieldIfBusy()
      yield* await targetsIn(call, plan, documents, field, spend !== undefined)
    }
  }
}

async function targetsIn(
  call: Call,
  plan: ReadPlan,
  slice: Buffer[],
  field: string,
  isPopulated: boolean,
): Promise<(Target & { identity: string })[]> {
  const { collection } = plan
  // One with too many values to open is still linked to, by its id.
  const read = slice.map((bytes) => {
    const isShut = !isPopulated && hasTooManyValues(call, bytes)
    return {
      bytes,
      isShut,
      stored: isShut ? { _id: storedValueAt(bytes, '_id') } : parseWithinLimits(call, bytes),
    }
  })
  const views = await viewsFor(
    call,
    plan,
    read.map(({ stored }) => stored),
  )
  return read.map(({ bytes, isShut, stored }, place) => {
    const view = views[place] ?? plan.view
    const item = isPopulated ? toItem(collection, view, stored) : undefined
    return {
      identity: identityOf(storedValueAt(bytes, field)),
      id: view.encoder.encode(stored._id, collection.idShape),
      link: linkTo(collection, view, stored, isShut ? {} : item),
      item,
      source: item && { bytes, view },
      weight: weightOf(bytes),
    }
  })
}

async function targetsBy(
  call: Call,
  plan: ReadPlan,
  field: string,
  values: unknown[],
  spend?: ChargeAllowance,
): Promise<Map<string, Target>> {
  const targets = new Map<string, Target>()
  const wanted = distinct(values)
  while (wanted.length > 0) {
    const some = wanted.splice(0, VALUES_IN_A_QUERY)
    const options = { field, spend, batchSize: some.length + 1, limit: some.length * 10 }
    for await (const target of targetsMatching(call, plan, { [field]: { $in: some } }, options))
      targets.set(target.identity, target)
  }
  return targets
}

/** The documents with these values in `field`, by the identity of the value. */
export async function findTargets(
  call: Call,
  collection: Collection,
  field: string,
  values: unknown[],
  spend?: ChargeAllowance,
  shown: string[] = [],
): Promise<Map<string, Target>> {
  const plan = await planRead(call, collection, { uses: field === '_id' ? shown : [field, ...shown] })
  return targetsBy(call, plan, field, values, spend)
}

/** For each of these values, the documents whose `foreignField` holds it. */
export async function groupTargets(
  call: Call,
  collection: Collection,
  lookup: Lookup,
  values: unknown[],
  spend?: ChargeAllowance,
  shown: string[] = [],
): Promise<Map<string, { count: number; targets: Target[] }>> {
  const { foreignField, match, gives } = lookup
  const plan = await planRead(call, collection, { uses: [foreignField, ...shown] })
  if (match) refuseHiddenReads({ where: match }, plan.view)
  const wanted = { $in: distinct(values) }
  const ids = { $firstN: { input: '$_id', n: gives === 'one' ? 1 : MOST_LOOKED_UP } }
  // Mongoose hands out what it finds by the very value. The hash keeps apart texts that a collation would group.
  const exactly = { value: '$value', hash: { $toHashedIndexKey: '$value' } }
  const pipeline = [
    { $match: allOf([plan.filter, match, { [foreignField]: wanted }]) },
    { $project: { value: `$${foreignField}` } },
    { $unwind: '$value' },
    { $match: { value: wanted } },
    { $group: { _id: exactly, count: { $sum: 1 }, ...(gives !== 'count' && { ids }) } },
  ]
  const options = { ...readOptions(call, collection), ...batchOptions }
  const groups: { _id: { value: unknown }; count: unknown; ids?: unknown[] }[] = []
  for await (const batch of batchesOf(
    documentsOf(call.runtime.store, collection).aggregate(pipeline, options),
  ))
    groups.push(...(batch.map(documentOf) as typeof groups))
  const targets = await targetsBy(
    call,
    plan,
    '_id',
    groups.flatMap((group) => group.ids ?? []),
    spend,
  )
  return new Map(
    groups.map((group) => [
      identityOf(group._id.value),
      {
        count: Number(group.count),
        targets: group.ids?.flatMap((id) => targets.get(identityOf(id)) ?? []) ?? [],
      },
    ]),
  )
}
