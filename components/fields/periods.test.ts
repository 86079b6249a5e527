import fc from 'fast-check'
import { afterEach, expect, it, vi } from 'vitest'
import { dayOf, minuteOf, momentOperators } from './periods'

const operator = (label, kind = 'date') => momentOperators({ kind }).find((each) => each.label === label)

afterEach(() => vi.unstubAllEnvs())

it.each([
  ['Europe/London', '2024-03-31', '2024-03-31T00:00:00.000Z', '2024-03-31T23:00:00.000Z'],
  ['Europe/London', '2024-10-27', '2024-10-26T23:00:00.000Z', '2024-10-28T00:00:00.000Z'],
  ['America/Santiago', '2024-09-08', '2024-09-08T04:00:00.000Z', '2024-09-09T03:00:00.000Z'],
  ['Asia/Kathmandu', '2024-07-31T12:00Z', '2024-07-31T12:00:00.000Z', '2024-07-31T12:01:00.000Z'],
])('in %s, "is" %s runs from %s to before %s', (zone, period, $gte, $lt) => {
  vi.stubEnv('TZ', zone)
  expect(operator('is').toCondition(period)).toEqual({ $gte, $lt })
  expect(operator('is').fromCondition({ $gte, $lt })).toEqual({ operand: period })
})

const tests = { $gte: (a, b) => a >= b, $gt: (a, b) => a > b, $lte: (a, b) => a <= b, $lt: (a, b) => a < b }
const holds = (value, { $not, ...bounds }) =>
  $not ? !holds(value, $not) : Object.entries(bounds).every(([key, bound]) => tests[key](value, bound))
const meanings = {
  is: (a, b) => a === b,
  'is not': (a, b) => a !== b,
  'is on or after': tests.$gte,
  'is after': tests.$gt,
  'is on or before': tests.$lte,
  'is before': tests.$lt,
}
const storedForms = [
  ['date', (instant) => new Date(instant).toJSON()],
  ['text', (instant) => new Date(instant).toJSON()],
  ['text', (instant) => new Date(instant).toJSON().replace(/\.\d+/, '')],
  ['number', (instant) => instant],
]

it('compares the day or the minute that is shown, as the clocks go back, and reads the same back', () => {
  vi.stubEnv('TZ', 'Europe/London')
  const instants = fc
    .tuple(fc.constantFrom(-1, 0, 1, 23, 24), fc.constantFrom(-1, 0, 7000, 59_999, 60_000))
    .map(([hours, rest]) => Date.parse('2024-10-27T00:00Z') + hours * 3_600_000 + rest)
  const one = (values) => fc.constantFrom(...values)
  fc.assert(
    fc.property(
      instants,
      instants,
      one([dayOf, minuteOf]),
      one(Object.keys(meanings)),
      one(storedForms),
      (stored, asked, shown, label, [kind, store]) => {
        const { toCondition, fromCondition } = operator(label, kind)
        const condition = toCondition(shown(asked))
        expect(holds(store(stored), condition)).toBe(meanings[label](shown(stored), shown(asked)))
        expect(toCondition(fromCondition(condition).operand)).toEqual(condition)
      },
    ),
    { seed: 1, numRuns: 1000 },
  )
})

it('keeps the exact meaning of a bound that is no edge', () => {
  const { toCondition, fromCondition } = operator('is after')
  const condition = { $gt: '2024-07-31T12:00:00.000Z' }
  expect(toCondition(fromCondition(condition).operand)).toEqual(condition)
})
