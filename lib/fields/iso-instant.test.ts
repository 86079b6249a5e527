import fc from 'fast-check'
import { expect, test } from 'vitest'
import { isoInstant, isoText } from './iso-instant.ts'

const seeded = { seed: 20_261_221, numRuns: 1000 }
const fourDigitYears = { min: new Date('0000-01-01'), max: new Date('9999-12-31'), noInvalidDate: true }

test('a date is written as toISOString writes it', () => {
  const dates = fc.oneof(fc.date({ noInvalidDate: true }), fc.date(fourDigitYears))
  fc.assert(
    fc.property(dates, (date) => isoText(date) === date.toISOString()),
    seeded,
  )
})

test('and is read back', () => {
  fc.assert(
    fc.property(fc.date(fourDigitYears), (date) => isoInstant(isoText(date)) === date.getTime()),
    seeded,
  )
})

test.each([
  '2026-02-30T00:00:00Z',
  '2026-13-01T00:00:00Z',
  '2026-01-00T00:00:00Z',
  '2026-01-01T24:00:00Z',
  '2026-01-01T00:60:00Z',
  '2026-01-01T00:00:60Z',
  '2026-01-01T00:00:00',
])('%s is no such moment', (text) => {
  expect(isoInstant(text)).toBeUndefined()
})
