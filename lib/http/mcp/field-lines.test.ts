import { expect, test } from 'vitest'
import type { Shape } from '../../protocol/shape.ts'
import { fieldLines } from './field-lines.ts'

const text: Shape = { kind: 'text' }
const object = (fields: Record<string, Shape>, facts = {}): Shape => ({
  kind: 'object',
  fields: Object.entries(fields).map(([name, shape]) => ({ name, label: name, shape, ...facts })),
})
const codes = Array.from({ length: 101 }, (_, value) => ({ value, text: String(value) }))

test.each<[Shape, object, string[]]>([
  [text, { required: true, readOnly: 'fixed' }, ['a: text, required, cannot be edited']],
  [text, { secret: true, description: 'One\nline.' }, ['a: text, secret, never shown. One line.']],
  [object({ b: text }), { required: true, readOnly: 'system' }, ['a: object, read-only']],
  [
    { kind: 'number', integer: true, min: 0, numberFormat: { currency: 'EUR', divideBy: 100 } },
    {},
    ['a: integer (100 means 1 EUR, minimum 0)'],
  ],
  [{ kind: 'enum', items: codes }, {}, ['a: one of 101 values, such as 0|1|2']],
  [
    { kind: 'map', values: object({ b: text }) },
    {},
    ['a: object with any keys', 'a.*: object', 'a.*.b: text'],
  ],
  [
    {
      kind: 'union',
      discriminator: 'by',
      branches: [
        { tag: 'card', label: 'Card', shape: object({ by: text, at: text, digits: text }) },
        { label: 'Other', shape: object({ by: text, at: text }) },
      ],
    },
    {},
    [
      'a: one of several forms',
      "a.by: one of 'card'|absent",
      'a.at: text',
      "(if a.by is 'card') a.digits: text",
    ],
  ],
])('field %# is told in lines', (shape, facts, lines) => {
  expect(fieldLines(object({ a: shape }, facts))).toEqual(lines)
})
