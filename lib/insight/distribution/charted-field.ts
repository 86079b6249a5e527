import type { Document } from 'mongodb'
import type { Call } from '../../engine/call.ts'
import { readOptions } from '../../engine/read/options.ts'
import { countMatching } from '../../engine/read/count.ts'
import type { JoinedValue } from '../../engine/read/joins/join.ts'
import { matchingOf } from '../../engine/read/joins/matching.ts'
import { JoinPlanner, unplanned } from '../../engine/read/joins/planner.ts'
import { planRead, type ReadPlan } from '../../engine/read/plan.ts'
import { documentsOf } from '../../engine/store.ts'
import { Refusal } from '../../errors.ts'
import { documentOf } from '../../fields/bson/bson-reader.ts'
import { possibleValues } from '../../fields/decoder.ts'
import type { Scale } from '../../fields/kind.ts'
import { anyShape } from '../../fields/members.ts'
import type { Members } from '../../fields/objects.ts'
import type { ResolvedPath } from '../../fields/paths.ts'
import { concreteShapes, valueKindOf } from '../../fields/registry.ts'
import type { JsonObject } from '../../protocol/json.ts'
import { allOf, type Condition } from '../../query/conditions.ts'
import { storedFieldAt, type FieldScope } from '../../query/field-scope.ts'
import { hopOn } from '../../query/hops.ts'
import { parseWhere } from '../../query/where.ts'
import type { Zone } from './zone.ts'

/** The documents that a plan finds. */
export interface Charted {
  call: Call
  plan: ReadPlan
  /** Where a field is another document's. */
  joined?: JoinedValue[]
}

/** One field of them. `name` is the path as the caller wrote it. */
export interface ChartedField extends Charted, ResolvedPath {
  name: string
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
  { call, plan, joined }: Charted,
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

/** The documents that a table would list with this added to its filter. */
export async function narrowed({ call, plan }: Charted, where: JsonObject): Promise<Charted> {
  const parsed = parseWhere(where, { view: plan.view, limits: call.runtime.limits, join: unplanned })
  const match = await new JoinPlanner(call, planRead, plan).condition(parsed)
  return { call, plan: { ...plan, filter: allOf([plan.filter, match]) } }
}

export async function countWhere(subject: Charted, where: JsonObject): Promise<number> {
  return countMatching(subject.call, (await narrowed(subject, where)).plan)
}

/** A stored field of the collection itself. */
export function ownField(view: FieldScope, name: string): ResolvedPath {
  if (!hopOn(view, name)) return storedFieldAt(view, name)
  throw new Refusal('bad_query', `"${name}" belongs to another collection. Choose a field of this one.`)
}

export function mayBeList({ shapes, inList }: ResolvedPath): boolean {
  return inList || shapes.flatMap(concreteShapes).some(({ kind }) => kind.comparisons.includes('items'))
}

/** The value that a read shows where none is stored, and that a filter treats as stored. */
export function defaultOf({ field, shapes: [shape = anyShape] }: ResolvedPath): unknown {
  return field?.defaultOnRead && field.shape === shape ? possibleValues(field.default, shape)[0] : undefined
}

/** How a field's values are cut into ranges, if they can be. */
export function scaleOf(field: ResolvedPath, zone: Pick<Zone, 'dayOf' | 'startOf'>): Scale | undefined {
  const [shape] = field.shapes
  const isSingle = shape && !mayBeList(field) && field.shapes.every(({ kind }) => kind === shape.kind)
  // Only a document's own id tells when it was made.
  const isForeignId = shape?.kind === 'objectId' && field.path !== '_id'
  return isSingle && !isForeignId ? valueKindOf(shape)?.scale?.(shape, zone) : undefined
}
