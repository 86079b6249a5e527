import type { Document } from 'mongodb'
import type { Call } from '../../engine/call.ts'
import { readOptions } from '../../engine/read/options.ts'
import { countMatching } from '../../engine/read/count.ts'
import type { JoinedValue } from '../../engine/read/joins/join.ts'
import { matchingOf } from '../../engine/read/joins/matching.ts'
import { JoinPlanner, unplanned } from '../../engine/read/joins/planner.ts'
import { planRead, type ReadPlan } from '../../engine/read/plan.ts'
import { documentsOf } from '../../engine/store.ts'
import { documentOf } from '../../fields/bson/bson-reader.ts'
import type { Members } from '../../fields/objects.ts'
import type { ResolvedPath } from '../../fields/paths.ts'
import type { JsonObject } from '../../protocol/json.ts'
import { allOf, type Condition } from '../../query/conditions.ts'
import { storedFieldAt } from '../../query/field-scope.ts'
import { hopOn } from '../../query/hops.ts'
import { parseWhere } from '../../query/where.ts'

/** One field, in the documents that a plan finds. `name` is the path as the caller wrote it. */
export interface ChartedField extends ResolvedPath {
  call: Call
  plan: ReadPlan
  name: string
  /** Where the field is another document's. */
  joined?: JoinedValue[]
}

export async function chartedField(call: Call, plan: ReadPlan, name: string): Promise<ChartedField> {
  const hop = hopOn(plan.view, name)
  if (!hop) return { call, plan, name, ...storedFieldAt(plan.view, name) }
  const joined = await new JoinPlanner(call, planRead, plan).value(hop, '__fieldbook_value')
  return {
    call,
    plan,
    name,
    path: joined.as,
    shapes: joined.value.shapes,
    inList: joined.isList,
    joined: [joined],
  }
}

/** Stored values keep their types, and `count` is a plain number. */
export async function aggregate(
  { call, plan, joined }: ChartedField,
  match: Condition,
  stages: Document[],
): Promise<(Members & { count: number })[]> {
  const options = { ...readOptions(call, plan.collection), allowDiskUse: true, raw: true }
  const matching = await matchingOf(call, { ...plan, joined })
  const pipeline = [...matching.stages(), { $match: match }, ...stages]
  const found = await documentsOf(call.runtime.store, plan.collection).aggregate(pipeline, options).toArray()
  return (found as unknown as Buffer[]).map((bytes) => {
    const { count, ...values } = documentOf(bytes)
    return { ...values, count: Number(count ?? 0) }
  })
}

/** How many of the documents a table would list with this added to its filter. */
export async function countWhere({ call, plan }: ChartedField, where: JsonObject): Promise<number> {
  const parsed = parseWhere(where, { view: plan.view, limits: call.runtime.limits, join: unplanned })
  const match = await new JoinPlanner(call, planRead, plan).condition(parsed)
  return countMatching(call, { ...plan, filter: allOf([plan.filter, match]) })
}
