import type { Period } from '../../protocol/insight.ts'

const MOST_NUMBER_BARS = 20
const MOST_TIME_BARS = 40
const DAY = 86_400_000

/** The smallest of 1, 2, 5, 10, 20, … (or 0.1, 0.2, …) that is at least `least`. */
function roundStep(least: number): number {
  const power = 10 ** Math.floor(Math.log10(least))
  return ([1, 2, 5].find((factor) => factor * power >= least) ?? 10) * power
}

/**
 * Round, evenly spaced numbers: the first is at most `min` and the last above `max`. Empty when the
 * two are too close, or too far apart, for a JavaScript number to step between them.
 */
export function numberBounds(min: number, max: number, isWhole: boolean): number[] {
  const step = roundStep(Math.max((max - min) / (MOST_NUMBER_BARS - 2), isWhole ? 1 : 0))
  // 3 * 0.1 is not 0.3, and a filter should read 0.3.
  const nth = (index: number): number => Number((index * step).toPrecision(15))
  const first = Math.floor(min / step) - 1
  const candidates = Array.from({ length: MOST_NUMBER_BARS + 4 }, (_, index) => nth(first + index))
  const start = candidates.findLastIndex((bound) => bound <= min)
  const bounds = candidates.slice(start, candidates.findIndex((bound) => bound > max) + 1)
  const isUsable = start >= 0 && bounds.every(Number.isFinite) && new Set(bounds).size === bounds.length
  return isUsable ? bounds : []
}

const dayText = (time: number): string => new Date(time).toISOString().slice(0, 10)
const inMonth = (year: number, month: number, day = 1): number => new Date(0).setUTCFullYear(year, month, day)

/** The start of the period that is `count` periods after the one holding `day`. `years` make one period of years. */
function startAfter(period: Period, day: Date, count: number, years = 1): number {
  if (period === 'day') return day.getTime() + count * DAY
  if (period === 'week') return day.getTime() + (count * 7 - ((day.getUTCDay() + 6) % 7)) * DAY
  if (period === 'month') return inMonth(day.getUTCFullYear(), day.getUTCMonth() + count)
  return inMonth((Math.floor(day.getUTCFullYear() / years) + count) * years, 0)
}

function periodFor(days: number): Period {
  if (days < MOST_TIME_BARS) return 'day'
  if (days < (MOST_TIME_BARS - 2) * 7) return 'week'
  return days < (MOST_TIME_BARS - 2) * 30 ? 'month' : 'year'
}

/** The calendar days that start each period from `first` to `last`, and the one after. */
export function dayBounds(first: string, last: string): { period: Period; days: string[] } {
  const [start, end] = [new Date(first), new Date(last)]
  const days = (end.getTime() - start.getTime()) / DAY
  const period = periodFor(days)
  const years = roundStep(Math.max(1, days / 365 / (MOST_TIME_BARS - 2)))
  const bounds: number[] = []
  while ((bounds.at(-1) ?? -Infinity) <= end.getTime())
    bounds.push(startAfter(period, start, bounds.length, years))
  return { period, days: bounds.map(dayText) }
}

/** The first day of the period that is `count` periods after the one holding `day`. */
export function periodStart(period: Period, day: string, count: number): string {
  return dayText(startAfter(period, new Date(day), count))
}

export function addDays(day: string, count: number): string {
  return periodStart('day', day, count)
}

/** The day that is `count` periods earlier. A month that `isShort` of it gives its last day. */
export function sameDayBefore(period: Period, day: string, count: number): { day: string; isShort: boolean } {
  if (period === 'day' || period === 'week')
    return { day: addDays(day, -count * (period === 'week' ? 7 : 1)), isShort: false }
  const date = new Date(day)
  const [year, month] = [date.getUTCFullYear(), date.getUTCMonth() - count * (period === 'year' ? 12 : 1)]
  const [same, last] = [inMonth(year, month, date.getUTCDate()), inMonth(year, month + 1, 0)]
  return { day: dayText(Math.min(same, last)), isShort: same > last }
}
