import fc from 'fast-check'
import { expect, test } from 'vitest'
import { returnPath } from './return-path.ts'

test('a path on this site is kept', () => {
  expect(returnPath('/collections/orders?q=a%20b#top')).toBe('/collections/orders?q=a%20b#top')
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
      expect(new URL(returnPath(pieces.join('')), 'https://own.example').origin).toBe('https://own.example')
    }),
    { seed: 7, numRuns: 5000 },
  )
})
