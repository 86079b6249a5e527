import { UnreadSnapshot, type Snapshot } from '../../../fields/bson/stored.ts'
import type { JsonObject } from '../../../protocol/json.ts'
import { sortSpecification } from '../../../query/sort.ts'
import type { Call, Runtime } from '../../call.ts'
import { findBatches } from './batches.ts'
import { runReadHook, itemsIn, type ItemOptions } from '../items.ts'
import { inLocale } from '../locale.ts'
import type { ReadPlan } from '../plan.ts'
import { inSlices } from './slices.ts'
import { refuseTooManyValues } from './weight.ts'

/** Reading everything may take this many times as long as one query. The client's own pace does not count. */
const QUERIES_WORTH = 30

export function longReadMs({ limits }: Runtime): number {
  return Math.min(limits.queryMs * QUERIES_WORTH, 2 ** 31 - 1)
}

interface Window {
  skip?: number
  limit?: number
}

export function planBatches(
  call: Call,
  { collection, filter, sort, joined }: ReadPlan,
  window: Window = {},
): AsyncGenerator<Buffer[]> {
  return findBatches(call, collection, filter, {
    ...window,
    joined,
    sort: sortSpecification(sort),
    maxTimeMS: longReadMs(call.runtime),
  })
}

/** Every item that a plan finds, in batches, as the caller may see it. */
export async function* streamDocuments(
  call: Call,
  plan: ReadPlan,
  { skip, limit, locale, ...options }: Window & ItemOptions & { locale?: string } = {},
): AsyncGenerator<JsonObject[]> {
  await runReadHook(call, plan)
  yield* inSlices(
    planBatches(call, await inLocale(call, plan, locale), { skip, limit }),
    async (slice, allowance) => (await itemsIn(call, plan, slice, { ...options, allowance })).items,
    'lasting',
  )
}

/** Every document that a plan finds, in batches, whole and as stored. They are for writes and scans, never for a reply. */
export function loadDocuments(call: Call, plan: ReadPlan): AsyncGenerator<Snapshot[]> {
  const toSnapshot = (bytes: Buffer): Snapshot => {
    refuseTooManyValues(call, bytes)
    return new UnreadSnapshot(bytes)
  }
  return inSlices(planBatches(call, plan), (slice) => slice.map(toSnapshot), 'lasting')
}
