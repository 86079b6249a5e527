import type { Collection } from '../../collections/collection.ts'
import type { Call } from '../../engine/call.ts'
import { planRead } from '../../engine/read/plan.ts'
import type { ReadQuery } from '../../engine/read/query.ts'
import { possibleValues } from '../../fields/decoder.ts'
import type { Scale } from '../../fields/kind.ts'
import { conceals } from '../../fields/members.ts'
import { itemShapes } from '../../fields/paths.ts'
import { valueKindOf } from '../../fields/registry.ts'
import { Refusal } from '../../errors.ts'
import type { Bars, Distribution } from '../../protocol/insight.ts'
import type { Json, JsonObject } from '../../protocol/json.ts'
import type { Shape } from '../../protocol/shape.ts'
import { dayBounds, numberBounds } from './bounds.ts'
import { aggregate, chartedField, countWhere, type ChartedField } from './charted-field.ts'
import { defaultOf, mayBeList, topValues } from './top-values.ts'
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
  const plan = await planRead(call, collection, { ...query, uses: [name] })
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
  const isSingle = shape && !mayBeList(subject) && subject.shapes.every(({ kind }) => kind === shape.kind)
  // Only a document's own id tells when it was made.
  const isForeignId = shape?.kind === 'objectId' && subject.path !== '_id'
  const scale = isSingle && !isForeignId && valueKindOf(shape)?.scale?.(shape, zone)
  if (!shape || !scale) return topValues(subject)
  if ('dayOf' in scale) return (await histogram(subject, shape, scale)) ?? topValues(subject)
  const top = await topValues(subject)
  if (top.hasMore) return (await histogram(subject, shape, scale)) ?? top
  return { ...top, bars: top.bars.toSorted((a, b) => Number(a.value) - Number(b.value)) }
}

async function histogram(subject: ChartedField, shape: Shape, scale: Scale): Promise<Ranges | undefined> {
  const { path, name } = subject
  const notList = { $not: { $type: 'array' } }
  const within = 'within' in scale ? scale.within : { $gt: -Infinity, $lt: Infinity }
  const [span] = await aggregate(subject, { [path]: { ...within, ...notList } }, [
    { $group: { _id: null, least: { $min: `$${path}` }, greatest: { $max: `$${path}` } } },
  ])
  if (!span) return undefined
  const { ranges, bounds } = cut(scale, span.least, span.greatest)
  // Cast as a filter casts them, so that a click on a bar finds the very documents that it counted.
  const boundaries = bounds.map((bound) => possibleValues(bound, shape)[0])
  if (boundaries.length < 2 || boundaries.includes(undefined)) return undefined
  const match = { [path]: { $gte: boundaries[0], $lt: boundaries.at(-1), ...notList } }
  const counts = await aggregate(subject, match, [{ $sortByCount: placeAmong(`$${path}`, boundaries) }])
  for (const [place, bar] of ranges.bars.entries()) {
    bar.count = counts.find(({ _id }) => Number(_id) === place)?.count ?? 0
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

/** An expression for the range that a value lies in. It halves the ranges, where `$bucket` would try each. */
function placeAmong(value: string, boundaries: unknown[], first = 0, end = boundaries.length - 1): object {
  if (end - first === 1) return { $literal: first }
  const middle = Math.floor((first + end) / 2)
  const halves = [placeAmong(value, boundaries, first, middle), placeAmong(value, boundaries, middle, end)]
  return { $cond: [{ $lt: [value, { $literal: boundaries[middle] }] }, ...halves] }
}
