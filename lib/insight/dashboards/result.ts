import type { Call } from '../../engine/call.ts'
import { permit } from '../../engine/permit.ts'
import { planRead, type ReadPlan } from '../../engine/read/plan.ts'
import { possibleValues } from '../../fields/decoder.ts'
import type { Amount, Figure, Rows, Tile, TileResult } from '../../protocol/dashboard.ts'
import type { Bar } from '../../protocol/insight.ts'
import type { JsonObject } from '../../protocol/json.ts'
import { allOf } from '../../query/conditions.ts'
import { ownPartOf } from '../../query/hops.ts'
import { amountsOf, type MeasuredField } from '../distribution/amounts.ts'
import { countWhere, narrowed, type Charted } from '../distribution/charted-field.ts'
import { distributionIn } from '../distribution/distribution.ts'
import { countsAmong, placeAmong } from '../distribution/ranges.ts'
import { Zone } from '../distribution/zone.ts'
import { checkTile } from './check.ts'
import { spansOf, type DatedField, type Span } from './periods.ts'
import { shortTable } from './short-table.ts'

/** The documents of a tile before its period narrows them, and the `where` that lists them. */
interface Source extends Charted {
  where?: JsonObject
  measured?: MeasuredField
}

/** What a tile shows to the caller, in their time zone. */
export async function resultOf(call: Call, tile: Tile, timeZone = 'UTC'): Promise<TileResult> {
  const zone = new Zone(timeZone)
  const checked = await checkTile(call, tile)
  const { collection, saved, dated, measured } = checked
  const query = { filter: saved?.id ?? tile.filter, params: tile.params, where: tile.where }
  const rows: Rows = { collection: collection.name, ...query }
  if (tile.kind === 'table') return { ...(await shortTable(call, checked, tile, query)), rows, notes: [] }

  const shown = tile.kind === 'breakdown' ? [tile.field] : (measured?.parts ?? [])
  const plan = await planRead(call, collection, {
    ...query,
    uses: dated ? [dated.period.field, ...shown] : shown,
  })
  const where = both(tile.where, sameRolesAs(call, plan, shown))
  const source = { call, plan, where, measured }
  const period = dated && (await periodOf(source, dated, zone))
  const current = period?.whereIn(period.current) ?? {}
  const shared = { rows: { ...rows, where: both(where, current) }, notes: period?.notes ?? [] }

  if (tile.kind === 'breakdown') {
    const found = await distributionIn(call, (await narrowed(source, current)).plan, tile.field, zone)
    for (const bar of [...found.bars, found.missing]) bar.where &&= both(shared.rows.where, bar.where)
    return { ...shared, kind: 'breakdown', distribution: found }
  }
  if (tile.kind === 'trend' && period) {
    const { bars, skipped } = await trendOf(source, period)
    const notes = [...shared.notes, ...skippedNotes(measured, skipped)]
    return { ...shared, notes, kind: 'trend', period: tile.period.unit, bars }
  }
  const [now, before] = await Promise.all([
    figureOf(source, current, period?.current),
    period && figureOf(source, period.whereIn(period.previous), period.previous),
  ])
  const notes = [...shared.notes, ...skippedNotes(measured, now.skipped + (before?.skipped ?? 0))]
  return { ...shared, notes, kind: 'figure', current: now.figure, previous: before?.figure }
}

/**
 * A role that hides a field adds no rows to a tile that shows it. A condition that names the field, and that is always
 * met, keeps that role's rows out of the tile's links too.
 */
function sameRolesAs(call: Call, { collection, grants, view }: ReadPlan, fields: string[]): JsonObject {
  if (fields.length === 0 || grants.length === permit(call, collection, 'list').length) return {}
  const paths = fields.map((field) => ownPartOf(view, field))
  return { $or: paths.flatMap((path) => [true, false].map(($exists) => ({ [path]: { $exists } }))) }
}

/** One flat `where` if their keys allow it, since a person will read it. */
function both(first: JsonObject = {}, second: JsonObject = {}): JsonObject {
  const overlaps = Object.keys(first).some((key) => Object.hasOwn(second, key))
  return overlaps ? (allOf([first, second]) as JsonObject) : { ...first, ...second }
}

interface Period extends ReturnType<typeof spansOf> {
  dated: DatedField
  whereIn(span: Span): JsonObject
  notes: string[]
}

async function periodOf(source: Source, dated: DatedField, zone: Zone): Promise<Period> {
  const { field } = dated.period
  const spans = spansOf(dated, zone)
  const reach = { ...spans.current.bounds, $gte: spans.previous.bounds.$gte }
  const otherTypes = dated.shape.kind === 'text' ? ['date', 'number'] : ['string', 'number']
  const [mistyped, lists] = await Promise.all([
    dated.shape.kind === 'objectId' ? 0 : countWhere(source, { [field]: { $type: otherTypes } }),
    countWhere(source, { [field]: { ...reach, $type: 'array' } }),
  ])
  // A list of dates would meet the conditions of several periods at once.
  const single: JsonObject = lists > 0 ? { $not: { $type: 'array' } } : {}
  const odd = mistyped + lists
  return {
    ...spans,
    dated,
    whereIn: ({ bounds }) => ({ [field]: { ...bounds, ...single } }),
    notes: odd > 0 ? [`${leftOut(odd, 'document')}: "${field}" is not stored as its type says.`] : [],
  }
}

async function figureOf(
  source: Source,
  within: JsonObject,
  span?: Span,
): Promise<{ figure: Figure; skipped: number }> {
  const { measured } = source
  const where = both(source.where, within)
  const [count, found] = await Promise.all([
    countWhere(source, within),
    measured && narrowed(source, within).then((inner) => amountsOf(inner, measured)),
  ])
  const amounts = found && placed(found.amounts, 0, where)
  return { figure: { count, where, amounts, from: span?.from, to: span?.to }, skipped: found?.skipped ?? 0 }
}

async function trendOf(
  source: Source,
  { dated, current, units, whereIn }: Period,
): Promise<{ bars: (Bar & Pick<Span, 'from' | 'to'>)[]; skipped: number }> {
  const inner = await narrowed(source, whereIn(current))
  const bounds = [...units.map((unit) => unit.bounds.$gte), current.bounds.$lt]
  const boundaries = bounds.map((bound) => possibleValues(bound, dated.shape)[0])
  const [counts, found] = await Promise.all([
    countsAmong(inner, dated.path, boundaries),
    source.measured && amountsOf(inner, source.measured, placeAmong(`$${dated.path}`, boundaries)),
  ])
  const bars = units.map((unit, place) => {
    const where = both(source.where, whereIn(unit))
    const amounts = found && placed(found.amounts, place, where)
    return { from: unit.from, to: unit.to, count: counts[place] ?? 0, where, amounts }
  })
  return { bars, skipped: found?.skipped ?? 0 }
}

function placed(amounts: Map<number, Amount[]>, place: number, where: JsonObject): Amount[] {
  return (amounts.get(place) ?? []).map((one) => ({ ...one, where: one.where && both(where, one.where) }))
}

function skippedNotes(measured: MeasuredField | undefined, skipped: number): string[] {
  if (!measured || skipped === 0) return []
  const expected = measured.currency ? 'an amount of money' : 'a number'
  return [`${leftOut(skipped, 'value')}: "${measured.name}" holds something other than ${expected}.`]
}

function leftOut(count: number, noun: string): string {
  return count === 1 ? `1 ${noun} is left out` : `${count} ${noun}s are left out`
}
