import type { View } from '../../access/view.ts'
import type { Collection, FilterResult } from '../../collections/collection.ts'
import { parametersOf } from '../../collections/field-block.ts'
import { isPlainObject, type Members } from '../../fields/objects.ts'
import { Refusal } from '../../errors.ts'
import { allOf, withIds, type Condition } from '../../query/conditions.ts'
import { readsHidden } from '../../query/mentions.ts'
import type { Call } from '../call.ts'
import { Deadline } from '../deadline.ts'
import { findSavedFilter, inputOf } from '../saved-filters/lookup.ts'
import { toItem } from '../serialize.ts'
import { findBatches } from './streaming/batches.ts'
import type { ReadQuery } from './query.ts'
import { inSlices } from './streaming/slices.ts'
import { parseWithinLimits } from './streaming/weight.ts'

/** What `filter` and `params` come to. A saved filter's parts are checked as if the caller had sent them. */
export interface NamedFilter {
  declared?: FilterResult
  saved?: { where: unknown; q?: string; search?: string }
  sort?: string
  params: Members
}

export async function resolveFilter(
  call: Call,
  collection: Collection,
  { filter, params = {} }: ReadQuery,
): Promise<NamedFilter> {
  if (!isPlainObject(params)) throw new Refusal('bad_query', 'Query `params` must be a JSON object.')
  if (filter === undefined) return { params }
  const declaration = collection.filters.get(filter)
  if (declaration) {
    const input = declaration.parameters.read(params)
    const declared = await new Deadline(call).run(() => declaration.run(input))
    return { declared, sort: 'sort' in declared ? declared.sort : undefined, params: input }
  }
  const record = await findSavedFilter(call, collection, filter)
  if (!record) throw new Refusal('bad_query', `There is no filter named "${filter.slice(0, 200)}".`)
  const saved = inputOf(record)
  const read = saved.parameters && parametersOf(call.runtime.types, saved.parameters).read(params)
  return { saved, sort: saved.sort, params: { ...params, ...read } }
}

export function refuseHiddenReads(declared: FilterResult, view: View): void {
  const source = 'where' in declared ? declared.where : 'ids' in declared ? declared.source : undefined
  if (readsHidden(source, view))
    throw new Refusal('forbidden', 'This filter reads a field that you may not use.')
}

/** A declared filter as a condition. `within` is the rest of the query, which spares a predicate some reading. */
export async function declaredCondition(
  call: Call,
  collection: Collection,
  declared: FilterResult,
  view: View,
  within: Condition,
): Promise<Condition> {
  if ('where' in declared) return allOf([within, declared.where])
  const { limits } = call.runtime
  const tooMany = (): Refusal =>
    new Refusal(
      'over_limit',
      `This filter would read more than ${limits.predicateScan} documents (limits.predicateScan).`,
    )
  if ('ids' in declared) {
    const ids = await declared.ids(limits.predicateScan + 1, limits.queryMs)
    if (ids.length > limits.predicateScan) throw tooMany()
    return allOf([within, withIds(ids.filter((id) => id !== undefined))])
  }
  const ids: unknown[] = []
  let read = 0
  const batches = findBatches(call, collection, within, { limit: limits.predicateScan + 1 })
  // It sees what the caller sees, so it cannot tell them more.
  const matchingIds = (slice: Buffer[]): unknown[] => {
    if ((read += slice.length) > limits.predicateScan) throw tooMany()
    const documents = slice.map((bytes) => parseWithinLimits(call, bytes))
    return documents.filter((one) => declared.predicate(toItem(collection, view, one))).map(({ _id }) => _id)
  }
  for await (const matched of inSlices(batches, matchingIds)) ids.push(...matched)
  return allOf([within, withIds(ids)])
}
