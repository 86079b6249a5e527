import { renderToStaticMarkup } from 'react-dom/server'
import { expect, it } from 'vitest'
import { formatNumber } from '@/lib/client/format'
import { ValueCell } from './value-cell'

const html = (shape, value, rest = {}) =>
  renderToStaticMarkup(<ValueCell shape={shape} value={value} {...rest} />)
const text = (shape, value, rest = {}) => html(shape, value, rest).replace(/<[^>]*>/g, '')

it('tells missing, null and empty apart, from each other and from text that spells them', () => {
  const cells = [undefined, null, '', 'null', 'empty', '–'].map((value) => html({ kind: 'text' }, value))
  expect(new Set(cells).size).toBe(6)
})

it('shows every digit', () => {
  const digits = formatNumber(9007199254740993n)
  expect(text({ kind: 'long' }, '9007199254740993')).toBe(digits)
  expect(text(undefined, { $numberLong: '9007199254740993' })).toBe(digits)
  expect(text({ kind: 'decimal' }, '-4.10')).toMatch(/^-4[.,]10$/)
})

it('groups the digits of an amount, and not those of an id or a year', () => {
  const pointers = ['/account_id', '/ledgerId', '/orderIds/0', '/year', '/paid', '/limit']
  const grouped = formatNumber(557378)
  expect(pointers.map((pointer) => text({ kind: 'number' }, 557378, { pointer }))).toEqual([
    ...Array(4).fill('557378'),
    grouped,
    grouped,
  ])
})

it('shows a value that does not fit, and marks it', () => {
  expect(text({ kind: 'number' }, 'twelve')).toBe('“twelve”')
  expect(html({ kind: 'date' }, { a: [1] })).toContain('Does not fit its type')
})

it('names a reference by its label, inside a list too', () => {
  const shape = { kind: 'array', items: { kind: 'reference', id: { kind: 'text' }, to: ['people'] } }
  const references = { '/friends/0': { collection: 'people', key: 'a', label: 'Ada' }, '/friends/1': null }
  expect(text(shape, ['a', 'b'], { pointer: '/friends', references })).toBe('Ada, Not found b')
})

it('keeps markup as text, and links only to the web', () => {
  const address = { kind: 'text', format: 'jsonotron-web-address' }
  expect(html({ kind: 'text' }, '<script>')).toBe('&lt;script&gt;')
  expect(html(address, 'javascript:alert(1)')).not.toContain('<a')
  expect(html(address, 'https://example.com')).toContain('href="https://example.com"')
})
