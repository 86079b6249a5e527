import { Readable } from 'node:stream'
import { text } from 'node:stream/consumers'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { withScriptsUnder } from './script-addresses.ts'

const pageUnder = (basePath: string) =>
  `<script src="${basePath}/_next/a.js"></script><script src="/admin/_next/b.js"></script>` +
  `<p>&lt;script src="/_next/c.js"</p><script src="${basePath}/_next/d.js"></script><`

test('scripts move under the base path and text stays, however the page is cut into pieces', async () => {
  const page = pageUnder('')
  const cuts = fc.uniqueArray(fc.nat(page.length), { size: 'large' }).map((all) => all.sort((a, b) => a - b))
  const property = fc.asyncProperty(cuts, async (places) => {
    const pieces = [0, ...places].map((start, index) => page.slice(start, places[index]))
    expect(await text(withScriptsUnder('/admin', Readable.from(pieces)))).toBe(pageUnder('/admin'))
  })
  await fc.assert(property, { seed: 20_261_224, numRuns: 50 })
})
