import { Readable } from 'node:stream'
import { text } from 'node:stream/consumers'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { withScriptsLast } from './scripts-last.ts'

const script = (name: string) => `<script src="/_next/static/${name}.js" async="" nonce="abc"></script>`
const bootstrap = '<script src="/_next/static/webpack.js" nonce="abc" id="_R_" async=""></script>'
const page = `<head>${script('a')}${script('b')}</head><body><p>$1 $&</p>${bootstrap}${script('c')}</body>`
const amended = (pieces: string[]) => text(withScriptsLast(Readable.from(pieces)))

test('the scripts of the head move behind what is drawn, however the page is cut into pieces', async () => {
  const whole = await amended([page])
  expect(whole).toMatch(/^<head><\/head><body><p>\$1 \$&<\/p><script nonce="abc">\(/)
  expect(whole).toContain(`(["/_next/static/a.js","/_next/static/b.js"])</script>${bootstrap}${script('c')}`)
  const cuts = fc.uniqueArray(fc.nat(page.length)).map((places) => places.sort((a, b) => a - b))
  const property = fc.asyncProperty(cuts, async (places) => {
    const pieces = [0, ...places].map((start, index) => page.slice(start, places[index]))
    expect(await amended(pieces)).toBe(whole)
  })
  await fc.assert(property, { seed: 20_261_221, numRuns: 50 })
})

test('a page of another form is left alone', async () => {
  const other = page.replace(bootstrap, '')
  expect(await amended([other])).toBe(other)
})
