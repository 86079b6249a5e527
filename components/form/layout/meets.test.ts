import fc from 'fast-check'
import { Query } from 'mingo'
import { expect, test } from 'vitest'
import { meets } from './meets'

const field = (name, shape, more = {}) => ({ name, label: name, shape, ...more })
const object = (...fields) => ({ kind: 'object' as const, fields })
const shape = object(
  field('n', { kind: 'number' }),
  field('tags', { kind: 'array', items: { kind: 'number' } }),
  field('box', object(field('n', { kind: 'number' }))),
  field('total', { kind: 'decimal' }),
  field('ledger', { kind: 'long' }),
  field('at', { kind: 'date' }),
  field('tier', { kind: 'text' }, { default: 'standard', defaultOnRead: true }),
)

test('agrees with MongoDB’s rules, as mingo has them', () => {
  const n = fc.integer({ min: 0, max: 3 })
  const orNull = fc.option(n)
  const some = (members) => fc.record(members, { requiredKeys: [], noNullPrototype: true })
  const values = some({ n: orNull, tags: fc.array(n, { maxLength: 2 }), box: some({ n }) })
  const list = fc.array(orNull, { maxLength: 2 })
  const tests = fc.oneof(
    orNull,
    ...Object.entries({
      $ne: orNull,
      $in: list,
      $nin: list,
      $gt: n,
      $gte: n,
      $lt: n,
      $lte: n,
      $exists: fc.boolean(),
    }).map(([operator, operand]) => (operand as fc.Arbitrary<unknown>).map((one) => ({ [operator]: one }))),
  )
  const plain = some({ n: tests, tags: tests, 'box.n': tests })
  const joined = fc
    .tuple(fc.constantFrom('$and', '$or', '$nor'), plain, plain)
    .map(([operator, ...parts]) => ({ [operator]: parts }))
  fc.assert(
    fc.property(values, fc.oneof(plain, joined), (document: any, when: any) => {
      expect(meets(shape, document, when)).toBe(new Query(when).test(document))
    }),
    { seed: 1, numRuns: 2000 },
  )
})

test.each([
  [{ total: '9.50' }, { total: { $lt: 10 } }, true],
  [{ total: '10.00' }, { total: '10' }, true],
  [{ total: '1,' }, { total: { $gte: 0 } }, false],
  [{ ledger: '9007199254740993' }, { ledger: { $gt: '9007199254740992' } }, true],
  [{ at: '2024-01-01T00:00:00.000Z' }, { at: '2024-01-01' }, true],
  [{ at: '2024-01-01T00:00:00.000Z' }, { at: { $lt: '2024-01-01T00:30:00+01:00' } }, false],
  [{ n: '5' }, { n: { $gt: 1 } }, false],
  [{}, { tier: 'standard' }, true],
])('%j against %j is %s', (values: any, when: any, expected) => {
  expect(meets(shape, values, when)).toBe(expected)
})
