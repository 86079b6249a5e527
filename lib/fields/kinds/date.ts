import type { EncodedShape } from '../../protocol/shape.ts'
import { isoInstant, isoText } from '../iso-instant.ts'
import { MISFIT, type ValueKind } from '../kind.ts'

const YEAR_FIRST =
  /^(\d{4}|[+-]\d{6})[-/](\d\d?)[-/](\d\d?)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(Z|[+-]\d\d:?\d\d)?)?$/i
const NAMED_MONTH = /^(?=.*\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec))(?=.*\b\d{4}\b).{8,80}$/i

export const date: ValueKind<EncodedShape> = {
  expected: () => 'must be a valid date',
  comparisons: ['equality', 'order'],
  fits: (value) => value instanceof Date && !Number.isNaN(value.getTime()),
  encode: (value) => isoText(value as Date),
  decode(wire) {
    const instant = new Date(
      typeof wire === 'number' ? wire : typeof wire === 'string' ? (isoInstant(wire) ?? parse(wire)) : NaN,
    )
    return Number.isNaN(instant.getTime()) ? MISFIT : instant
  },
  sample: () => new Date(0),
  jsonSchema: () => ({ type: 'string', format: 'date-time' }),
}

/** Reads only spellings that have one meaning. Without a zone it is UTC, so that every server agrees. */
function parse(text: string): number {
  const parts = YEAR_FIRST.exec(text)
  if (!parts) {
    if (!NAMED_MONTH.test(text)) return NaN
    return Date.parse(/(GMT|UTC|[ECMP][SD]T|\dZ|[+-]\d{4})/.test(text) ? text : `${text} UTC`)
  }
  const [, year, month = '', day = '', time = '00:00', zone = 'Z'] = parts
  const calendarDay = `${year}-${month.padStart(2, '0')}-${day.padStart(2, '0')}`
  // Date.parse rolls 31 February over into March.
  if (new Date(`${calendarDay}T00:00Z`).getUTCDate() !== Number(day)) return NaN
  return Date.parse(`${calendarDay}T${time}${zone.toUpperCase().replace(/(\d\d)(\d\d)$/, '$1:$2')}`)
}
