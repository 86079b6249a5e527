import { once } from 'node:events'
import { createServer, type Server } from 'node:http'
import { getRequestListener } from '@hono/node-server'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { makeFolder } from '../../../test/support/cli.ts'
import { withStaticFiles } from './static-files.ts'

const script = 'console.log("blåbær")'
const folder = makeFolder({
  'static/(console)/[name]/page.js': script,
  'static/css/all.css': '@font-face{src:url(/_next/static/media/font.woff2)}',
  'static/font.woff2': 'font',
  'static/icon.png': 'image',
  'outside.js': 'x',
})
const pagePath = '(console)/%5Bname%5D/page.js'
let server: Server
const get = (path: string, init?: RequestInit) =>
  fetch(`http://127.0.0.1:${(server.address() as any).port}/_next/static/${path}`, init)

beforeAll(async () => {
  const answer = await withStaticFiles(`${folder.path}/static`, async () => new Response('passed on'))
  server = createServer(
    getRequestListener((request) => answer(request, {} as any), { overrideGlobalObjects: false }),
  )
  await once(server.listen(0, '127.0.0.1'), 'listening')
})
afterAll(() => {
  server.close()
  folder.remove()
})

test('a script is sent compressed, to be kept', async () => {
  const response = await get(pagePath)
  expect(await response.text()).toBe(script)
  expect(response.headers.get('content-encoding')).toBe('gzip')
  expect(response.headers.get('content-type')).toMatch(/^text\/javascript/)
  expect(response.headers.get('cache-control')).toContain('immutable')
})

test('a font is sent as it is', async () => {
  const response = await get('font.woff2')
  expect([await response.text(), response.headers.get('content-encoding')]).toEqual(['font', null])
})

test.each([
  ['gzip', 'gzip'],
  ['identity, gzip;q=0', null],
])('styles name their fonts by relative addresses, for a client that takes %s', async (taken, encoding) => {
  const response = await get('css/all.css', { headers: { 'accept-encoding': taken } })
  expect(await response.text()).toBe('@font-face{src:url(../media/font.woff2)}')
  expect(response.headers.get('content-encoding')).toBe(encoding)
})

test.each([
  ['another kind of file', 'icon.png', {}],
  ['a file outside the folder', '..%2Foutside.js', {}],
  ['another method', pagePath, { method: 'DELETE' }],
])('%s is passed on', async (_case, path, init) => {
  expect(await (await get(path, init)).text()).toBe('passed on')
})
