import { expect, it } from 'vitest'
import { outlineOfSchema } from './outline.ts'

function lines({ name, noun, typeName, marks = [], rules, parts }, indent = '') {
  const line = [
    name && `${name}:`,
    noun,
    typeName && `<${typeName}>`,
    ...marks.map((mark) => `[${mark}]`),
    ...rules.map((rule) => `(${rule})`),
  ]
  return [indent + line.filter(Boolean).join(' '), ...parts.flatMap((part) => lines(part, `${indent}  `))]
}

it('puts a schema into words, and ends where it refers to itself', () => {
  const outline = outlineOfSchema('shop.box', {
    type: 'object',
    required: ['size', 'seal'],
    additionalProperties: false,
    definitions: { link: { properties: { next: { $ref: '#/definitions/link' } } } },
    properties: {
      size: { type: ['integer', 'null'], minimum: 1, multipleOf: 5 },
      tags: { type: 'array', uniqueItems: true, items: { type: 'string', maxLength: 9 } },
      grid: { items: { minItems: 2, maxItems: 2, items: { type: 'number', minimum: 0 } } },
      prices: { additionalProperties: { $ref: '#/definitions/money' } },
      inner: { $ref: '#' },
      chain: { $ref: '#/definitions/link' },
      lid: { oneOf: [{ title: 'None', const: false }, { enum: ['flat', 'domed'] }] },
    },
  })
  expect(lines(outline)).toEqual([
    'object (must have seal) (must have no fields but those listed)',
    '  size: whole number or null [required] (must be 1 or more) (must be a multiple of 5)',
    '  tags: list of text (must not hold the same item twice) (each item must be at most 9 characters long)',
    '  grid: list of lists of numbers (each item must have exactly 2 items) (each item inside those must be 0 or more)',
    '  prices: map of <money>',
    '  inner: <shop.box>',
    '  chain: object',
    '    next: same as link',
    '  lid: one of several forms',
    '    None: choice (must be false)',
    '    Form 2: choice (must be "flat" or "domed")',
  ])
})
