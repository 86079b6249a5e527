import type { AbstractCursor, AggregateOptions, Document, FindOptions } from 'mongodb'
import type { Collection } from '../../../collections/collection.ts'
import type { Condition } from '../../../query/conditions.ts'
import type { Call } from '../../call.ts'
import { documentsOf } from '../../store.ts'
import { readOptions } from '../options.ts'
import type { JoinedValue } from '../joins/join.ts'
import { matchingOf } from '../joins/matching.ts'

const BATCH_DOCUMENTS = 500

/** MongoDB ends a batch at 16 MB, whatever its number of documents. */
export const batchOptions = { raw: true, batchSize: BATCH_DOCUMENTS, allowDiskUse: true } as const

/** The stored bytes that a cursor with `batchOptions` finds. */
export async function* batchesOf(cursor: AbstractCursor): AsyncGenerator<Buffer[]> {
  try {
    while (await cursor.hasNext()) yield cursor.readBufferedDocuments()
  } finally {
    await cursor.close()
  }
}

export async function* findBatches(
  call: Call,
  collection: Collection,
  filter: Condition,
  { joined, ...options }: FindOptions & { joined?: JoinedValue[] },
): AsyncGenerator<Buffer[]> {
  const all = { ...readOptions(call, collection), ...batchOptions, ...options }
  const documents = documentsOf(call.runtime.store, collection)
  const matching = await matchingOf(call, { collection, filter, joined })
  if (matching.isPlain) return yield* batchesOf(documents.find(matching.filter, all))
  const { sort, skip, limit, projection, ...rest } = all
  const pipeline = [
    ...matching.stages(
      {},
      sort instanceof Map && sort.size === 0 ? undefined : (sort as Document | undefined),
    ),
    ...(skip ? [{ $skip: skip }] : []),
    ...(limit ? [{ $limit: limit }] : []),
    ...matching.cleanUp,
    ...(projection ? [{ $project: projection }] : []),
  ]
  yield* batchesOf(documents.aggregate(pipeline, rest as AggregateOptions))
}
