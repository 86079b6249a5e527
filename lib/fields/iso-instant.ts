// Most dates that pass through are written in this one way, so it has a quick path in both directions.

const UTC_INSTANT = /^\d{4}-\d\d-(\d\d)T([01]\d|2[0-3]):\d\d:\d\d(\.\d{3})?Z$/
const twoDigits = Array.from({ length: 100 }, (_, number) => String(number).padStart(2, '0'))

/** As `toISOString`, which is several times slower. */
export function isoText(date: Date): string {
  const year = date.getUTCFullYear()
  if (!(year >= 1000 && year <= 9999)) return date.toISOString()
  const milliseconds = date.getUTCMilliseconds()
  const day = `${year}-${twoDigits[date.getUTCMonth() + 1]}-${twoDigits[date.getUTCDate()]}`
  const clock = `${twoDigits[date.getUTCHours()]}:${twoDigits[date.getUTCMinutes()]}:${twoDigits[date.getUTCSeconds()]}`
  return `${day}T${clock}.${twoDigits[Math.floor(milliseconds / 10)]}${milliseconds % 10}Z`
}

/** The milliseconds of a real moment that is written like `2026-03-31T12:00:00Z`. */
export function isoInstant(text: string): number | undefined {
  const day = UTC_INSTANT.exec(text)?.[1]
  const date = day === undefined ? undefined : new Date(text)
  // 31 February would roll over into March.
  return date?.getUTCDate() === Number(day) ? date.getTime() : undefined
}
