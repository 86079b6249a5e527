import { snapshotOf, type Snapshot, type StoredDocument } from '../../fields/stored.ts'
import type { JsonObject } from '../../protocol/json.ts'
import { sortSpecification } from '../../query/sort.ts'
import type { Call, Runtime } from '../call.ts'
import { documentsOf } from '../store.ts'
import { itemsOf, type ItemOptions } from './items.ts'
import type { ReadPlan } from './plan.ts'

const BATCH_DOCUMENTS = 500
/** Reading everything may take this many times as long as one query. The client's own pace does not count. */
const QUERIES_WORTH = 30

export function longReadMs({ limits }: Runtime): number {
  return Math.min(limits.queryMs * QUERIES_WORTH, 2 ** 31 - 1)
}

interface Window {
  skip?: number
  limit?: number
}

async function* batchesOf<Found>(
  { runtime }: Call,
  plan: ReadPlan,
  options: Window & { raw?: true },
): AsyncGenerator<Found[]> {
  const cursor = documentsOf(runtime.store, plan.collection).find(plan.filter, {
    ...options,
    sort: sortSpecification(plan.sort),
    batchSize: BATCH_DOCUMENTS,
    maxTimeMS: longReadMs(runtime),
    allowDiskUse: true,
    bsonRegExp: true,
  })
  try {
    while (await cursor.hasNext()) yield cursor.readBufferedDocuments() as Found[]
  } finally {
    await cursor.close()
  }
}

/** Every item that a plan finds, in batches, as the caller may see it. */
export async function* streamDocuments(
  call: Call,
  plan: ReadPlan,
  options: Window & ItemOptions = {},
): AsyncGenerator<JsonObject[]> {
  const { skip, limit, populate } = options
  for await (const documents of batchesOf<StoredDocument>(call, plan, { skip, limit })) {
    yield (await itemsOf(call, plan, documents, { populate })).items
  }
}

/** Every document that a plan finds, in batches, whole and as stored. They are for writes and scans, never for a reply. */
export async function* loadDocuments(call: Call, plan: ReadPlan): AsyncGenerator<Snapshot[]> {
  for await (const found of batchesOf<Uint8Array>(call, plan, { raw: true })) yield found.map(snapshotOf)
}
