import { expect, test } from 'vitest'
import { placeOf } from './neighbours.ts'

/** Pages of three, with cursors that name the row that they follow or precede. */
const pagesOf = (order: string) => async (search: string) => {
  const [side, mark] = new URLSearchParams(search).get('cursor') ?? ''
  const to = side === '<' ? order.indexOf(mark) : (mark ? order.indexOf(mark) + 1 : 0) + 3
  const from = Math.max(0, to - 3)
  const keys = order.slice(from, to).split('')
  const [previous, next] = [from > 0 ? `<${keys[0]}` : null, to < order.length ? `>${keys.at(-1)}` : null]
  return { _display: keys.map((key) => ({ key })), _meta: { limit: 3, previous, next } } as any
}

test.each([
  ['stays', 'b', '', 'abc', 'abcdefg', ['a', 2, 'c']],
  ['is first', 'a', '', 'abc', 'abcdefg', [undefined, 1, 'b']],
  ['ends its page', 'c', '', 'abc', 'abcdefg', ['b', 3, 'd']],
  ['begins a later page', 'd', 'cursor=>c&row=4', 'def', 'abcdefg', ['c', 4, 'e']],
  ['is last', 'g', 'cursor=>f&row=7', 'g', 'abcdefg', ['f', -1, undefined]],
  ['has left', 'b', '', 'abc', 'acdefg', ['a', undefined, 'c']],
  ['has left with all of its page', 'b', '', 'abc', 'defg', [undefined, undefined, 'd']],
  ['has left, and another has come', 'a', '', 'abc', 'zbcdefg', ['z', undefined, 'b']],
  ['has left the start of a later page', 'd', 'cursor=>c&row=4', 'def', 'abcefg', ['c', undefined, 'e']],
  ['is pushed off its page', 'c', '', 'abc', 'yzabcdefg', ['b', 5, 'd']],
  ['has moved in the order', 'a', '', 'abc', 'bca', [undefined, 3, 'b']],
])('the neighbours of a document that %s', async (_, key, search, then, now, expected) => {
  const { previous, position, next } = await placeOf(key, { search, keys: [...then] }, pagesOf(now))
  expect([previous?.key, position, next?.key]).toEqual(expected)
})

test('a queue is worked to its end, whichever of its documents leave', async () => {
  let [order, met] = ['abcdefgh', '']
  for (let at = { key: 'a', trail: { search: '', keys: [...'abc'] } }; at;) {
    met += at.key
    if ('abegh'.includes(at.key)) order = order.replace(at.key, '')
    at = (await placeOf(at.key, at.trail, pagesOf(order))).next
  }
  expect(met).toBe('abcdefgh')
})
