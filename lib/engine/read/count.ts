import type { Collection } from '../../collections/collection.ts'
import type { CountReply } from '../../protocol/replies.ts'
import { isUnconditional } from '../../query/conditions.ts'
import type { Call } from '../call.ts'
import { documentsOf } from '../store.ts'
import { readOptions } from './options.ts'
import { planRead, type ReadPlan } from './plan.ts'
import type { ReadQuery } from './query.ts'
import { estimatorOf } from './batched-queries.ts'
import { matchingOf } from './joins/matching.ts'

export type Count = Omit<CountReply, '_success'>

/** From here on, an unfiltered total comes from the collection's statistics, which a crash can leave a little off. */
const ESTIMATE_FROM_DOCUMENTS = 5000

export async function countPlanned(
  call: Call,
  { collection, filter }: ReadPlan,
  exact = false,
): Promise<Count> {
  const { store, limits } = call.runtime
  if (!exact && isUnconditional(filter)) {
    const total = await estimatorOf(store, collection)({ maxTimeMS: limits.queryMs })
    if (total >= ESTIMATE_FROM_DOCUMENTS) return { total, estimated: true }
  }
  return { total: await countMatching(call, { collection, filter }), estimated: false }
}

/** Stops at `limit`. */
export async function countMatching(
  call: Call,
  { collection, filter }: Pick<ReadPlan, 'collection' | 'filter'>,
  limit?: number,
): Promise<number> {
  const matching = await matchingOf(call, { collection, filter })
  const pipeline = [...matching.stages(), ...(limit ? [{ $limit: limit }] : []), { $count: 'total' }]
  const documents = documentsOf(call.runtime.store, collection)
  const [counted] = await documents.aggregate(pipeline, readOptions(call, collection)).toArray()
  return counted?.total ?? 0
}

export async function countDocuments(
  call: Call,
  collection: Collection,
  query: ReadQuery,
  exact = false,
): Promise<Count> {
  return countPlanned(call, await planRead(call, collection, query), exact)
}
