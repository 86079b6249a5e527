import { once } from 'node:events'
import { readdirSync } from 'node:fs'
import { createServer, request } from 'node:http'
import { join } from 'node:path'
import { text } from 'node:stream/consumers'
import { afterAll, beforeAll, expect, inject, test, vi } from 'vitest'
import { Fieldbook } from '../../lib/server/index.ts'
import { makeFolder } from '../support/cli.ts'
import { freshDatabaseUri } from '../support/mongod.ts'
import { pdf } from './samples.ts'

const folder = makeFolder({ 'store/.keep': '', 'temporary/.keep': '' })
const filesIn = (name) => readdirSync(join(folder.path, name)).filter((one) => one !== '.keep')
const fieldbook = new Fieldbook({
  database: freshDatabaseUri(inject('mongoUri')),
  stores: { disk: { folder: join(folder.path, 'store') } },
  domain: {
    items: {
      resourceMethods: ['GET', 'POST'],
      schema: { file: 'string' },
      files: { file: { store: 'disk', maxBytes: 100_000 } },
    },
  },
  auth: { identify: () => ({ id: 'ann', name: 'Ann', roles: ['admin'] }) },
})
/** Like many applications, it reads a text body before Fieldbook's turn. */
const host = createServer(async (incoming: any, outgoing) => {
  if (incoming.headers['content-type'] === 'text/plain') incoming.body = await text(incoming)
  fieldbook.handler(incoming, outgoing)
})
let url: string
beforeAll(async () => {
  await Promise.all([fieldbook.ready(), once(host.listen(0, '127.0.0.1'), 'listening')])
  url = `http://127.0.0.1:${(host.address() as any).port}/api/_/files/items/file`
  vi.stubEnv('TMPDIR', join(folder.path, 'temporary'))
})
afterAll(async () => {
  vi.unstubAllEnvs()
  host.close().closeAllConnections()
  await fieldbook.close()
  folder.remove()
})

const begin = (headers = {}) => request(url, { method: 'POST', headers }).on('error', () => {})
const waitingIs = (count) => expect.poll(() => filesIn('temporary').length, { timeout: 10_000 }).toBe(count)

test('in a mount, a file goes to disk as it arrives, and a broken connection leaves nothing', async () => {
  const sending = begin({ 'content-length': 90_000 })
  sending.write(pdf())
  await waitingIs(1)
  sending.destroy()
  await waitingIs(0)
  expect(filesIn('store')).toEqual([])
})

test.each([{}, { 'content-length': 10 ** 9 }])(
  'too large a file is refused before its end: %o',
  async (headers) => {
    const sending = begin(headers)
    sending.write(Buffer.alloc(100_001))
    const [reply] = await once(sending, 'response')
    expect([reply.statusCode, await text(reply)]).toEqual([413, expect.stringContaining('100,000 bytes')])
    sending.destroy()
    expect([filesIn('temporary'), filesIn('store')]).toEqual([[], []])
  },
)

test("a file that the host's parser has read as text is refused, and any other comes back", async () => {
  const send = async (type) =>
    (await fetch(url, { method: 'POST', body: pdf(), headers: { 'content-type': type } })).json()
  expect((await send('text/plain'))._error).toContain('may have changed it')
  const { value } = await send('application/pdf')
  expect(await (await fetch(`${url}?value=${value}`, { headers: { range: 'bytes=1-3' } })).text()).toBe('PDF')
})
