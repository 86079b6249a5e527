import { cachedFormat } from './viewer.ts'

const numbers = (): Intl.NumberFormat =>
  cachedFormat('number', ({ locale }) => new Intl.NumberFormat(locale, { maximumFractionDigits: 20 }))
const days = (): Intl.DateTimeFormat =>
  cachedFormat(
    'day',
    ({ locale }) => new Intl.DateTimeFormat(locale, { dateStyle: 'medium', timeZone: 'UTC' }),
  )
const moments = (): Intl.DateTimeFormat =>
  cachedFormat(
    'moment',
    ({ locale, timeZone }) =>
      new Intl.DateTimeFormat(locale, {
        year: 'numeric',
        month: 'short',
        day: 'numeric',
        hour: 'numeric',
        minute: '2-digit',
        timeZone,
        timeZoneName: 'short',
      }),
  )
const distances = (): Intl.RelativeTimeFormat =>
  cachedFormat('distance', ({ locale }) => new Intl.RelativeTimeFormat(locale, { numeric: 'auto' }))

export function formatNumber(value: number | bigint): string {
  return numbers().format(value)
}

/** `3 documents`, `1 document`. */
export function formatCount(count: number, one: string, many = `${one}s`): string {
  return `${formatNumber(count)} ${count === 1 ? one : many}`
}

/** `340 KB`, `1.5 MB`. A limit may be a round number of either 1,000s or 1,024s, and reads as one. */
export function formatBytes(bytes: number): string {
  const base = bytes % 1000 === 0 ? 1000 : 1024
  const power = [3, 2, 1].find((exponent) => bytes >= base ** exponent)
  if (!power) return formatCount(bytes, 'byte')
  return `${formatNumber(Number((bytes / base ** power).toFixed(power > 1 ? 1 : 0)))} ${'KMG'[power - 1]}B`
}

/** `a, b and c`, inside an English sentence. */
export function formatList(words: string[]): string {
  return new Intl.ListFormat('en-GB').format(words)
}

function formatWith(format: Intl.DateTimeFormat, text: string): string {
  const date = new Date(text)
  return Number.isNaN(date.getTime()) ? text : format.format(date)
}

/** An instant, in the browser's zone and with that zone's name. */
export function formatDateTime(iso: string): string {
  return formatWith(moments(), iso)
}

/** A calendar date such as `2024-07-31`, which is the same day in every zone. */
export function formatDay(day: string): string {
  return formatWith(days(), day)
}

const exactUnits = [
  ['day', 86_400],
  ['hour', 3600],
  ['minute', 60],
] as const
const secondsIn = [['year', 31_536_000], ['month', 2_592_000], ...exactUnits] as const

/** `30 days`, `90 seconds`. It never rounds. */
export function formatDuration(seconds: number): string {
  const [unit, size] = exactUnits.find(([, length]) => seconds > 0 && seconds % length === 0) ?? ['second', 1]
  return formatCount(seconds / size, unit)
}

/** `5 minutes ago`. */
export function formatRelative(iso: string): string {
  const seconds = (Date.parse(iso) - Date.now()) / 1000
  const [unit, size] = secondsIn.find(([, length]) => Math.abs(seconds) >= length) ?? ['second', Infinity]
  return distances().format(Math.trunc(seconds / size), unit)
}

/** A title as it stands inside a sentence. One that begins with an abbreviation stays as it is. */
export function inSentence(title: string): string {
  return title.replace(/^\p{Lu}(?=\p{Ll})/u, (letter) => letter.toLowerCase())
}
