import fc from 'fast-check'
import { expect, it } from 'vitest'
import { amountText, parseAmount } from './money'

it('reads back every amount that it writes', () => {
  fc.assert(
    fc.property(fc.maxSafeInteger(), fc.nat(8), (amount, scaler) => {
      expect(parseAmount(amountText(amount, scaler), scaler)).toEqual({ amount, scaler })
    }),
    { seed: 4217 },
  )
})

it.each([
  ['19.99', { amount: 1999, scaler: 2 }],
  ['1.1', { amount: 110, scaler: 2 }],
  ['-.5', { amount: -50, scaler: 2 }],
  ['1.005', { amount: 1005, scaler: 3 }],
  ['1,000', undefined],
  ['-', undefined],
  ['90071992547409.93', undefined],
])('reads %s without rounding', (text, money) => {
  expect(parseAmount(text, 2)).toEqual(money)
})
