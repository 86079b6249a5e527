import { afterAll, beforeAll, describe, expect, onTestFailed, onTestFinished, beforeEach, test } from 'vitest'
import { UNPARSED_FILE, UNPARSED_JSON } from '../../../lib/protocol/content-types.ts'
import { linesOf } from '../../../lib/client/requests/lines.ts'
import { requester } from '../../support/cli.ts'
import { basePath, hosts, startHost } from './hosts.ts'

const api = `${basePath}/api`
const jsonPatch = { 'content-type': 'application/json-patch+json' }
/** Over the 100 KB of Express's parsers, and the 1 MB of Fastify's. */
const longText = 'A long note. '.repeat(100_000)
const serial = 9007199254740993n

/** Reads on to the first line that holds this, and leaves the stream open. */
async function lineWith(lines, text) {
  for (let line = await lines.next(); !line.done; line = await lines.next())
    if (line.value.includes(text)) return line.value
  throw new Error(`The stream ended without ${text}.`)
}

describe.each(Object.keys(hosts))('%s', (name) => {
  let host, products, cookie, ann, stranger

  async function signIn(email) {
    const { headers } = await stranger('POST', '/login', { email })
    return headers.getSetCookie()[0].split(';')[0]
  }
  const send = (path, { headers, ...init } = {}) =>
    fetch(host.url + path, { ...init, headers: { cookie, origin: host.url, ...headers } })
  const upload = (collection, body, type, headers = {}) =>
    send(`${api}/_/import/${collection}`, {
      method: 'POST',
      body,
      headers: { 'content-type': type, ...headers },
    })

  beforeAll(async () => {
    host = await startHost(name)
    products = host.db.collection('products')
    stranger = requester(host.url, {})
    cookie = await signIn('ann@example.com')
    ann = requester(host.url, { cookie, origin: host.url })
  })
  afterAll(() => host?.stop())
  beforeEach(async () => {
    onTestFailed(() => console.error(host.output.stdout, host.output.stderr))
    await products.deleteMany()
  })

  test('a page and all that it names load under the path', async () => {
    for (const path of ['', '/collections/products']) {
      const page = await send(basePath + path)
      expect([page.status, page.headers.get('content-type')]).toEqual([200, 'text/html; charset=utf-8'])
      expect(page.headers.get('cache-control')).toContain('no-store')
      const html = await page.text()
      const files = [...new Set(html.match(/(?<=")\/[^"\\]*\/static\/[^"\\]+\.(js|css)/g))]
      expect(files.length).toBeGreaterThan(3)
      for (const file of files) {
        expect(file).toMatch(/^\/back\/office\//)
        const reply = await send(file)
        expect(reply.status, file).toBe(200)
        expect(reply.headers.get('content-type')).toMatch(/javascript|css/)
        // What was compressed twice is no text.
        expect(await reply.text(), file).toMatch(/^[\t\n -~]{20}/)
      }
    }
  })

  test('the host keeps its routes, its parser and every path outside the prefix', async () => {
    expect((await ann('GET', `${api}/products`)).status).toBe(200)
    expect((await ann('GET', '/')).body).toContain('The shop')
    expect((await ann('GET', '/back/officer')).body).toContain('The officer')
    expect(await ann('POST', '/echo', { said: 'é' })).toMatchObject({ status: 200, body: { said: 'é' } })
    for (const path of ['/api/products', '/collections/products', '/back']) {
      const { status, body } = await ann('GET', path)
      expect(status, path).toBe(404)
      expect(JSON.stringify(body)).not.toMatch(/_success|Fieldbook/)
    }
  })

  test('a document is created, listed, patched both ways, put back and deleted', async () => {
    const created = await ann('POST', `${api}/products`, { name: 'Tent ⛺', stock: 1 })
    expect(created.status).toBe(201)
    const tent = `${api}/products/${created.body._item._id}`
    expect(created.headers.get('location')).toBe(tent)
    expect((await ann('GET', `${api}/products?q=tent`)).body._items).toMatchObject([{ name: 'Tent ⛺' }])

    await ann('PATCH', tent, [{ op: 'replace', path: '/stock', value: 2 }], jsonPatch)
    const merged = await ann('PATCH', tent, { notes: 'Green' })
    expect(await products.findOne()).toMatchObject({ name: 'Tent ⛺', stock: 2, notes: 'Green' })

    const undone = await ann('POST', `${api}/_/changes/${merged.headers.get('x-change-id')}/undo`)
    expect(undone.status).toBe(200)
    expect(await products.findOne({}, { projection: { _id: 0, stock: 1, notes: 1 } })).toEqual({ stock: 2 })
    expect((await ann('DELETE', tent)).status).toBe(204)
    expect(await products.countDocuments()).toBe(0)
  })

  test('the console’s bodies may be larger than the host’s parser allows', async () => {
    const created = await ann(
      'POST',
      `${api}/products`,
      { name: 'Tent', notes: longText },
      { 'content-type': UNPARSED_JSON },
    )
    expect(created.status).toBe(201)
    const steps = [{ op: 'replace', path: '/notes', value: `${longText}More.` }]
    expect((await ann('PATCH', `${api}/products/${created.body._item._id}`, steps, jsonPatch)).status).toBe(
      200,
    )
    expect((await products.findOne()).notes).toBe(`${longText}More.`)
  })

  test.each([
    ['CSV', `name,serial,notes\nTent,${serial},${longText}.\n`],
    ['JSON', `[{"name": "Tent", "serial": ${serial}, "notes": "${longText}."}]`],
  ])('the console’s upload of %s keeps a 64-bit integer', async (_format, file) => {
    const reply = await upload('products', file, UNPARSED_FILE)
    expect(reply.status, await reply.text()).toBe(200)
    expect(await products.find().toArray()).toMatchObject([{ serial, notes: `${longText}.` }])
  })

  test.each([
    ['application/json', `[{"name": "Café", "serial": ${serial}}]`],
    ['application/x-www-form-urlencoded', `name,serial\nCafé,${serial}\n`],
    ['application/octet-stream', `name,serial\nCafé,${serial}\n`],
    ['text/plain', Buffer.from(`name,serial\nCafé,${serial}\n`, 'latin1')],
  ])('an upload as %s is stored exactly, or refused with the cause', async (type, file) => {
    const reply = await upload('products', file, type)
    const { _error } = await reply.json()
    const stored = await products.find().toArray()
    if (reply.ok) expect(stored).toMatchObject([{ name: 'Café', serial }])
    else expect([reply.status, _error, stored]).toEqual([400, expect.stringContaining('body parser'), []])
  })

  test('progress arrives while an import is still running', async () => {
    const stocktakings = host.db.collection('stocktakings')
    await stocktakings.insertOne({})
    onTestFinished(() => stocktakings.deleteMany())
    const reply = await upload('deliveries', 'name\nPegs\n', UNPARSED_FILE, {
      accept: 'application/x-ndjson',
    })
    const lines = linesOf(reply)
    await lineWith(lines, '_progress')
    await stocktakings.deleteMany()
    expect(JSON.parse(await lineWith(lines, '_success'))).toMatchObject({
      _success: true,
      _summary: { created: 1 },
    })
  })

  test('a live update arrives while its stream is open', async () => {
    const listener = new AbortController()
    const headers = { accept: 'text/event-stream' }
    const lines = linesOf(await send(`${api}/_/live/products`, { headers, signal: listener.signal }))
    await lineWith(lines, 'retry:')
    // Nothing says when the watch has begun.
    let written
    const writing = setInterval(() => (written = products.insertOne({ name: 'Tent' })), 100)
    try {
      expect(await lineWith(lines, 'event:')).toBe('event: changed')
    } finally {
      clearInterval(writing)
      listener.abort()
      await written
    }
  })

  test('an export is streamed, and whole', async () => {
    const names = Array.from({ length: 3000 }, (_, index) => `Peg ${index}`)
    await products.insertMany(names.map((one) => ({ name: one, notes: 'Steel. '.repeat(300) })))
    const reply = await send(`${api}/_/export/products?format=ndjson`, {
      headers: { 'accept-encoding': 'identity' },
    })
    // Under `fetch` the file is gathered first, and Next.js then drops its length.
    const framing = name === 'Hono' ? 'content-length' : 'transfer-encoding'
    expect([...reply.headers.keys()]).toContain(framing)
    const lines = (await reply.text()).trim().split('\n')
    expect(lines.map((line) => JSON.parse(line).name)).toEqual(names)
    const compressed = await send(`${api}/_/export/products?format=csv`)
    expect((await compressed.text()).match(/Peg \d+/g)).toEqual(names)
  })

  test('the host’s session says who is calling, until it ends', async () => {
    const { body } = await ann('POST', `${api}/products`, { name: 'Tent' })
    const history = await ann('GET', `${api}/products/${body._item._id}/history`)
    expect(JSON.stringify(history.body)).toContain('Ann Otter')

    const bo = requester(host.url, { cookie: await signIn('bo@example.com'), origin: host.url })
    expect((await bo('GET', `${api}/products`)).status).toBe(200)
    expect((await bo('POST', `${api}/products`, { name: 'Stove' })).status).toBe(403)
    await bo('POST', '/logout')
    for (const caller of [bo, stranger]) {
      expect((await caller('GET', `${api}/products`)).status).toBe(401)
      const page = `${basePath}/collections/products`
      const { status, headers } = await caller('GET', page)
      expect([status, headers.get('location')]).toEqual([302, `/login?next=${encodeURIComponent(page)}`])
    }
  })

  test('a write from another origin is refused', async () => {
    const foreign = { origin: 'https://elsewhere.example', 'sec-fetch-site': 'cross-site' }
    const { status, body } = await ann('POST', `${api}/products`, { name: 'Tent' }, foreign)
    expect([status, body._error]).toEqual([403, expect.stringContaining('another origin')])
    expect(await products.countDocuments()).toBe(0)
  })
})
