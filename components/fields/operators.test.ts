import fc from 'fast-check'
import { expect, it } from 'vitest'
import { filterOperatorsOf } from './operators'

const samples = [
  [{ kind: 'text' }, 'a.c'],
  [{ kind: 'number', min: 1 }, 0],
  [{ kind: 'decimal' }, '4.10'],
  [{ kind: 'boolean' }, true],
  [{ kind: 'date' }, { $param: 'at' }],
  [{ kind: 'enum', items: [{ value: 'a', text: 'A' }] }, { $param: 'state' }],
  [{ kind: 'reference', id: { kind: 'objectId' }, to: [] }, { $me: 'id' }],
  [{ kind: 'array', items: { kind: 'text' } }, 'tag'],
  [{ kind: 'any' }, 'x'],
]

it.each(samples)('each condition on %j is recognized by its own operator and no other', (shape, sample) => {
  const operators = filterOperatorsOf(shape)
  for (const operator of operators) {
    const operand = operator.operand?.kind === 'array' ? [sample] : sample
    const condition = operator.toCondition(operand)
    expect(operators.filter((each) => each.fromCondition(condition))).toEqual([operator])
    expect(operator.fromCondition(condition)).toEqual(operator.operand ? { operand } : {})
  }
})

it('takes any text literally, and reads it back', () => {
  const operators = filterOperatorsOf({ kind: 'text' }).filter(({ id }) =>
    ['contains', 'starts', 'ends'].includes(id),
  )
  fc.assert(
    fc.property(fc.string({ minLength: 1 }), fc.constantFrom(...operators), (text, operator) => {
      const condition = operator.toCondition(text)
      expect(new RegExp(condition.$regex).exec(text)?.[0]).toBe(text)
      expect(operators.flatMap((each) => each.fromCondition(condition) ?? [])).toEqual([{ operand: text }])
    }),
    { seed: 1 },
  )
})

it('lets a filter ask for values that break the limits of their field', () => {
  const [is] = filterOperatorsOf({ kind: 'number', min: 1, max: 5 })
  expect(is.operand).toEqual({ kind: 'number' })
})
