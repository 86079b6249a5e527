const MINUTE = 60_000
const DAY = 24 * 60 * MINUTE

export function isInstant(text: string): boolean {
  return /^([+-]\d\d)?\d{4}-\d\d-\d\dT.*(Z|[+-]\d\d:\d\d)$/.test(text) && !Number.isNaN(Date.parse(text))
}

export function isDay(text: string): boolean {
  return /^\d{4}-\d\d-\d\d$/.test(text) && new Date(text).toJSON()?.startsWith(text) === true
}

function zonePart(format: Intl.DateTimeFormat, instant: number): string {
  return format.formatToParts(instant).find(({ type }) => type === 'timeZoneName')?.value ?? ''
}

/** Such as `GMT+3`, for the browser's zone at that instant. */
export function zoneNameAt(instant: number): string {
  return zonePart(new Intl.DateTimeFormat(undefined, { timeZoneName: 'short' }), instant)
}

/** Such as `+03:00`. */
function offsetAt(instant: number, timeZone: string): string {
  const format = new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset' })
  return zonePart(format, instant).slice(3, 9) || '+00:00'
}

/** The offset from UTC at which a clock in that zone shows `wallTime`, written `YYYY-MM-DDTHH:mm:ss`. */
export function offsetOfWallTime(wallTime: string, timeZone: string): string {
  const asUtc = Date.parse(`${wallTime}Z`)
  const [before = '', after = ''] = [-DAY, DAY].map((shift) => offsetAt(asUtc + shift, timeZone))
  const holds = (offset: string): boolean => offsetAt(Date.parse(wallTime + offset), timeZone) === offset
  return [before, after].find(holds) ?? before
}

/** What a clock in the browser's zone shows at that instant, as `YYYY-MM-DDTHH:mm:ss`. */
export function wallTimeAt(instant: number): string {
  return new Date(instant - new Date(instant).getTimezoneOffset() * MINUTE).toISOString().slice(0, 19)
}
