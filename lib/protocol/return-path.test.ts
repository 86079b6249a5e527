import fc from 'fast-check'
import { expect, test } from 'vitest'
import { returnPath } from './return-path.ts'

test('a path on this site is kept', () => {
  expect(returnPath('/collections/orders?q=a%20b#top', '')).toBe('/collections/orders?q=a%20b#top')
})

test.each([
  ['/admin/docs?q=a', '/admin/docs?q=a'],
  ['/admin?x', '/admin?x'],
  ['/administrator', '/admin'],
  ['/admin/../logout', '/admin'],
  ['/admin/%2e%2e/logout', '/admin'],
  [undefined, '/admin'],
])('under a base path, %s leads to %s', (next, path) => {
  expect(returnPath(next, '/admin')).toBe(path)
})

test('no value leads to another site', () => {
  const piece = fc.constantFrom(
    '/',
    '\\',
    '.',
    '..',
    '\t',
    '\n',
    '@',
    ':',
    '%2f',
    'other.example',
    'https:',
    'javascript:',
  )
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 6 }), (pieces) => {
      expect(new URL(returnPath(pieces.join(''), ''), 'https://own.example').origin).toBe(
        'https://own.example',
      )
    }),
    { seed: 7, numRuns: 5000 },
  )
})
