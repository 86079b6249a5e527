import type { Collection } from '../../collections/collection.ts'
import type { Call } from '../../engine/call.ts'
import { planRead, type ReadPlan } from '../../engine/read/plan.ts'
import type { ReadQuery } from '../../engine/read/query.ts'
import { possibleValues } from '../../fields/decoder.ts'
import type { Scale } from '../../fields/kind.ts'
import { conceals } from '../../fields/members.ts'
import { itemShapes } from '../../fields/paths.ts'
import { Refusal } from '../../errors.ts'
import type { Bars, Distribution } from '../../protocol/insight.ts'
import type { Json, JsonObject } from '../../protocol/json.ts'
import type { Shape } from '../../protocol/shape.ts'
import { dayBounds, numberBounds } from './bounds.ts'
import {
  aggregate,
  chartedField,
  countWhere,
  defaultOf,
  mayBeList,
  scaleOf,
  type ChartedField,
} from './charted-field.ts'
import { countsAmong, NOT_LIST } from './ranges.ts'
import { topValues } from './top-values.ts'
import { Zone } from './zone.ts'

type Ranges = Extract<Bars, { style: 'numbers' | 'time' }>

/** How the values of one field are spread over the documents that a query finds. */
export async function distributionOf(
  call: Call,
  collection: Collection,
  query: ReadQuery,
  { field: name, timeZone = 'UTC' }: { field: string; timeZone?: string },
): Promise<Distribution> {
  const zone = new Zone(timeZone)
  return distributionIn(call, await planRead(call, collection, { ...query, uses: [name] }), name, zone)
}

/** The plan must have the field among its `uses`. */
export async function distributionIn(
  call: Call,
  plan: ReadPlan,
  name: string,
  zone: Zone,
): Promise<Distribution> {
  const subject = await chartedField(call, plan, name)
  if (itemShapes(subject.shapes).some((shape) => conceals(shape) || 'fields' in shape || 'values' in shape)) {
    throw new Refusal('bad_query', `"${name}" holds objects, so chart one of their fields.`)
  }
  const where = withoutValue(subject)
  const [total, count, bars] = await Promise.all([
    countWhere(subject, {}),
    countWhere(subject, where),
    barsOf(subject, zone),
  ])
  const showsDefault = bars.style === 'values' && !mayBeList(subject) && defaultOf(subject) !== undefined
  return { ...bars, total, missing: showsDefault ? { count: 0 } : { count, where } }
}

function withoutValue(subject: ChartedField): JsonObject {
  const { name, inList } = subject
  if (inList) return { [name]: { $exists: false } }
  return mayBeList(subject) ? { $or: [{ [name]: null }, { [name]: { $size: 0 } }] } : { [name]: null }
}

/** Moments go by period. Numbers go by range, unless they are few enough to show each. */
async function barsOf(subject: ChartedField, zone: Zone): Promise<Bars> {
  const [shape] = subject.shapes
  const scale = scaleOf(subject, zone)
  if (!shape || !scale) return topValues(subject)
  if ('dayOf' in scale) return (await histogram(subject, shape, scale)) ?? topValues(subject)
  const top = await topValues(subject)
  if (top.hasMore) return (await histogram(subject, shape, scale)) ?? top
  return { ...top, bars: top.bars.toSorted((a, b) => Number(a.value) - Number(b.value)) }
}

async function histogram(subject: ChartedField, shape: Shape, scale: Scale): Promise<Ranges | undefined> {
  const { path, name } = subject
  const within = 'within' in scale ? scale.within : { $gt: -Infinity, $lt: Infinity }
  const [span] = await aggregate(subject, { [path]: { ...within, ...NOT_LIST } }, [
    { $group: { _id: null, least: { $min: `$${path}` }, greatest: { $max: `$${path}` } } },
  ])
  if (!span) return undefined
  const { ranges, bounds } = cut(scale, span.least, span.greatest)
  // Cast as a filter casts them, so that a click on a bar finds the very documents that it counted.
  const boundaries = bounds.map((bound) => possibleValues(bound, shape)[0])
  if (boundaries.length < 2 || boundaries.includes(undefined)) return undefined
  const counts = await countsAmong(subject, path, boundaries)
  for (const [place, bar] of ranges.bars.entries()) {
    bar.count = counts[place] ?? 0
    bar.where = { [name]: { $gte: bounds[place] ?? null, $lt: bounds[place + 1] ?? null } }
  }
  return ranges
}

/** Ranges from the least value to the greatest, each with a count of 0, and their bounds as a filter takes them. */
function cut(scale: Scale, least: unknown, greatest: unknown): { ranges: Ranges; bounds: Json[] } {
  if ('dayOf' in scale) {
    const { period, days } = dayBounds(scale.dayOf(least), scale.dayOf(greatest))
    return { ranges: { style: 'time', period, bars: rangesBetween(days) }, bounds: days.map(scale.boundAt) }
  }
  const amounts = numberBounds(Number(String(least)), Number(String(greatest)), scale.isWhole)
  return { ranges: { style: 'numbers', bars: rangesBetween(amounts) }, bounds: amounts.map(scale.boundAt) }
}

function rangesBetween<Bound>(bounds: Bound[]): { from: Bound; to: Bound; count: number }[] {
  return bounds.slice(1).map((to, index) => ({ from: bounds[index] as Bound, to, count: 0 }))
}
