import { afterEach, expect, it, vi } from 'vitest'
import { filterOperatorsOf } from '@/components/fields/operators'
import { newGroup, whereOf } from './filter-tree'
import { askedShape, sentParams, shownParams } from './period-parameters'

const shape = { kind: 'date' }
const rule = (label, name) => ({
  field: { path: 'at' },
  operator: filterOperatorsOf(shape).find((operator) => operator.label === label),
  operand: { $param: name },
})
const asked = (root, names) =>
  askedShape(root, { kind: 'object', fields: names.map((name) => ({ name, shape })) }).fields.map((field) => [
    field.name,
    field.shape.format,
  ])

afterEach(() => vi.unstubAllEnvs())

it('asks for a day once, sends its edges, and reads them back', () => {
  vi.stubEnv('TZ', 'Europe/London')
  const root = newGroup('$or', [rule('is', 'on'), rule('is after', 'since')])
  const shown = { on: '2024-10-27', since: '2024-07-31T12:00Z', other: 1 }
  const sent = sentParams(root, shown)
  expect(whereOf(root).$or[0]).toEqual({ at: { $gte: { $param: 'on' }, $lt: { $param: 'on_end' } } })
  expect(sent).toEqual({
    on: '2024-10-26T23:00:00.000Z',
    on_end: '2024-10-28T00:00:00.000Z',
    since: '2024-07-31T12:00:59.999Z',
    other: 1,
  })
  expect(shownParams(root, sent)).toEqual(shown)
  expect(asked(root, ['on', 'on_end'])).toEqual([['on', 'fieldbook-period']])
})

it('asks for an exact moment where one parameter would be both edges', () => {
  const root = newGroup('$and', [rule('is on or after', 'at'), rule('is on or before', 'at')])
  expect(asked(root, ['at'])).toEqual([['at', undefined]])
})
