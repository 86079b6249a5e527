import { Refusal } from '../../errors.ts'
import type { ResolvedPath } from '../../fields/paths.ts'
import type { TilePeriod } from '../../protocol/dashboard.ts'
import type { Json } from '../../protocol/json.ts'
import type { Shape } from '../../protocol/shape.ts'
import type { FieldScope } from '../../query/field-scope.ts'
import { addDays, periodStart, sameDayBefore } from '../distribution/bounds.ts'
import { ownField, scaleOf } from '../distribution/charted-field.ts'
import { Zone } from '../distribution/zone.ts'

const MINUTE = 60_000

export interface DatedField extends ResolvedPath {
  period: TilePeriod
  shape: Shape
}

/** From the day `from` up to, but not including, the day `to`. The bounds are as a filter takes them. */
export interface Span {
  from: string
  to: string
  bounds: { $gte: Json; $lt: Json }
}

export function datedField(view: FieldScope, period: TilePeriod): DatedField {
  const field = ownField(view, period.field)
  const [shape] = field.shapes
  const scale = scaleOf(field, new Zone('UTC'))
  if (shape && scale && 'dayOf' in scale) return { ...field, period, shape }
  throw new Refusal('bad_query', `"${period.field}" does not hold one date, so it cannot mark a period.`)
}

/** A tile's period, which runs up to the end of the present minute: whole, in its units, and the one before it. */
export function spansOf(dated: DatedField, zone: Zone): { current: Span; units: Span[]; previous: Span } {
  const { unit, last } = dated.period
  const now = new Date()
  const today = zone.dayOf(now)
  const minuteAfter = (instant: Date): Date => new Date((Math.floor(+instant / MINUTE) + 1) * MINUTE)
  const startOf = (day: string): Json => boundAt(dated, zone, day, zone.startOf(day))
  const whole = (from: string, to: string): Span => ({
    from,
    to,
    bounds: { $gte: startOf(from), $lt: startOf(to) },
  })
  const until = (from: string, day: string, instant: Date): Span => {
    const to = addDays(day, 1)
    return { from, to, bounds: { $gte: startOf(from), $lt: boundAt(dated, zone, to, minuteAfter(instant)) } }
  }
  const start = (count: number): string => periodStart(unit, today, count)
  const ended = Array.from({ length: last - 1 }, (_, place) => place + 1 - last)
  const { day, isShort } = sameDayBefore(unit, today, last)
  const earlier = start(1 - 2 * last)
  return {
    current: until(start(1 - last), today, now),
    units: [
      ...ended.map((count) => whole(start(count), start(count + 1))),
      { ...until(start(0), today, now), to: start(1) },
    ],
    previous: isShort ? whole(earlier, addDays(day, 1)) : until(earlier, day, zone.sameTimeOn(day, now)),
  }
}

/** A field of calendar days is bounded by the day, and any other by the instant. */
function boundAt(dated: DatedField, zone: Zone, day: string, instant: Date): Json {
  const scale = scaleOf(dated, { dayOf: (moment) => zone.dayOf(moment), startOf: () => instant })
  return scale && 'dayOf' in scale ? scale.boundAt(day) : null
}
