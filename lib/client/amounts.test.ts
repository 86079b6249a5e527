import fc from 'fast-check'
import { afterAll, expect, it } from 'vitest'
import { affixesOf, formatAmount, movePoint } from './amounts.ts'
import { setViewer } from './viewer.ts'

afterAll(() => setViewer({}))

const euros = { currency: 'EUR' }

it.each([
  ['en-GB', 1234.5, euros, '€1,234.50'],
  ['de-DE', '1234.50', euros, '1.234,50 €'],
  ['en-GB', -5, { ...euros, divideBy: 100 }, '-€0.05'],
  ['en-GB', '9007199254740993', { ...euros, divideBy: 100 }, '€90,071,992,547,409.93'],
  ['en-GB', '1.00499', euros, '€1.00499'],
  ['en-GB', 19.99 * 3, euros, '€59.97'],
  ['en-GB', '0.1234567890123456789012345', euros, '€0.1234567890123456789012345'],
  ['en-GB', '1E+6000', euros, '€1E+6000'],
  ['en-GB', 500, { currency: 'jpy' }, 'JP¥500'],
  ['en-GB', 0.07, { percent: true }, '7%'],
  ['de-DE', 15.5, { percent: true, divideBy: 100 }, '15,5 %'],
  ['en-GB', 1900, { unit: 'kilogram', divideBy: 1000 }, '1.9 kg'],
  ['en-GB', 1200, { unit: 'pallets' }, '1,200 pallets'],
])('in %s writes %s with %j as %s', (locale, stored, format, text) => {
  setViewer({ locale })
  expect(formatAmount(stored, format).replaceAll(/\s/g, ' ')).toBe(text)
})

it('rounds only when asked to', () => {
  setViewer({ locale: 'en-GB' })
  expect(formatAmount(1000 / 3, { ...euros, divideBy: 100 }, true)).toBe('€3.33')
})

it('puts a sign on the side where the viewer writes it', () => {
  setViewer({ locale: 'en-GB' })
  expect(affixesOf(euros)).toEqual({ before: '€', after: '' })
  setViewer({ locale: 'de-DE' })
  expect(affixesOf(euros)).toEqual({ before: '', after: '\u00A0€' })
})

it('moves the point there and back without changing a number', () => {
  fc.assert(
    fc.property(
      fc.double({ noNaN: true, noDefaultInfinity: true }),
      fc.integer({ min: -9, max: 9 }),
      (number, places) => {
        const moved = movePoint(String(number), places)
        const [mantissa, exponent = 0] = String(number).split('e')
        expect(Number(moved)).toBe(Number(`${mantissa}e${Number(exponent) + places}`))
        expect(Number(movePoint(moved, -places))).toBe(Number(String(number)))
      },
    ),
    { seed: 1912 },
  )
})
