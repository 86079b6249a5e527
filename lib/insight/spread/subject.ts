import type { Document } from 'mongodb'
import type { Call } from '../../engine/call.ts'
import type { ReadPlan } from '../../engine/read/plan.ts'
import { documentsOf } from '../../engine/store.ts'
import type { ResolvedPath } from '../../fields/paths.ts'
import type { JsonObject } from '../../protocol/json.ts'
import { allOf, type Condition } from '../../query/conditions.ts'
import { parseWhere } from '../../query/where.ts'

/** One field, in the documents that a plan finds. `name` is the path as the caller wrote it. */
export interface Subject extends ResolvedPath {
  call: Call
  plan: ReadPlan
  name: string
}

export function aggregate<Row extends Document>(
  { call, plan }: Subject,
  match: Condition,
  stages: Document[],
): Promise<Row[]> {
  const { store, limits } = call.runtime
  const options = { maxTimeMS: limits.queryMs, allowDiskUse: true, bsonRegExp: true }
  const pipeline = [{ $match: allOf([plan.filter, match]) }, ...stages]
  return documentsOf(store, plan.collection).aggregate<Row>(pipeline, options).toArray()
}

/** How many of the documents a table would list with this added to its filter. */
export async function countWhere(subject: Subject, where: JsonObject): Promise<number> {
  const match = parseWhere(where, { view: subject.plan.view, limits: subject.call.runtime.limits })
  const [found] = await aggregate<{ count: number }>(subject, match, [{ $count: 'count' }])
  return found?.count ?? 0
}
