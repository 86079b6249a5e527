import fc from 'fast-check'
import { expect, test } from 'vitest'
import { ticksFor } from './scale'

test.each([
  [[], [0, 1]],
  [[2], [0, 1, 2]],
  [[1730.5], [0, 500, 1000, 1500, 2000]],
  [[0.35], [0, 0.1, 0.2, 0.3, 0.4]],
  [
    [-30, 45],
    [-40, -20, 0, 20, 40, 60],
  ],
])('the scale of %j is %j', (values, ticks) => expect(ticksFor(values)).toEqual(ticks))

test('a scale is short, and holds nought and every value', () => {
  const amounts = fc.array(fc.integer().map((cents) => cents / 100))
  const property = fc.property(amounts, (values) => {
    const ticks = ticksFor(values)
    expect(ticks).toContain(0)
    expect(ticks.length).toBeLessThanOrEqual(6)
    expect(values.filter((value) => value < ticks[0] || value > ticks.at(-1))).toEqual([])
  })
  fc.assert(property, { seed: 1 })
})
