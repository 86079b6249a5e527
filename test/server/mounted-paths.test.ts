import { once } from 'node:events'
import { createServer } from 'node:http'
import { json, text } from 'node:stream/consumers'
import { MongoClient } from 'mongodb'
import { expect, inject, onTestFinished, test, vi } from 'vitest'
import { Fieldbook } from '../../lib/server/index.ts'
import { connectAgent } from '../support/agents.ts'
import { freshDatabaseUri } from '../support/mongod.ts'

/** A host of `node:http`, which does to each request what `prepare` says, as a framework would. */
async function hostOf(config, prepare = async (_request) => {}) {
  const database = freshDatabaseUri(inject('mongoUri'))
  const fieldbook = new Fieldbook({
    database,
    domain: {
      notes: {
        resourceMethods: ['GET', 'POST'],
        schema: { text: { type: 'string' }, size: { type: 'number' } },
      },
    },
    roleTypes: [{ name: 'public', docPermissions: { notes: true } }],
    ...config,
  })
  const server = createServer(async (request, response) => {
    await prepare(request)
    fieldbook.handler(request, response, () => response.end('the host'))
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(async () => {
    server.close()
    await fieldbook.close()
    const client = new MongoClient(database)
    await client.db().dropDatabase()
    await client.close()
  })
  const origin = `http://127.0.0.1:${(server.address() as any).port}`
  async function ask(path: string, init?: RequestInit) {
    const reply = await fetch(origin + path, init)
    return `${reply.status} ${await reply.text()}`
  }
  return { fieldbook, origin, ask }
}

const strippingFirstSegment = async (request) => {
  request.originalUrl = request.url
  request.url = request.url.replace(/^\/[^/]+/, '')
}
const LIST = /^200 .*"_items"/

test('what lies outside the base path is the host’s', async () => {
  const { ask } = await hostOf({ basePath: '/admin/' })
  expect(await ask('/admin/api/notes')).toMatch(LIST)
  for (const path of ['/api/notes', '/administrator/api/notes', '/'])
    expect(await ask(path)).toBe('200 the host')
})

test('without a base path it takes the first mount point, whatever its case, and names another', async () => {
  const { ask } = await hostOf({}, strippingFirstSegment)
  expect(await ask('/ADMIN/api/notes')).toMatch(LIST)
  expect(await ask('/admin/api/notes')).toMatch(LIST)
  expect(await ask('/panel/api/notes')).toMatch(/^500 .*mounted at \/panel, but its base path is \/admin/)
})

test('the variable takes the place of the config’s base path', async () => {
  vi.stubEnv('FIELDBOOK_BASE_PATH', '/panel/')
  onTestFinished(() => void vi.unstubAllEnvs())
  const { ask } = await hostOf({ basePath: '/admin' })
  expect(await ask('/panel/api/_/manifest')).toContain('"apiPrefix":"/panel/api"')
})

test('a proxy may take off the start of the base path', async () => {
  const { ask } = await hostOf({ basePath: '/back/office' }, strippingFirstSegment)
  expect(await ask('/office/api/notes')).toMatch(LIST)
  expect(await ask('/back/office/api/notes')).toMatch(LIST)
  expect(await ask('/back/yard')).toBe('200 the host')
})

test('a body that the host has parsed is taken, unless parsing may have changed it', async () => {
  const { ask } = await hostOf({}, async (request) => {
    const isJson = request.headers['content-type'] === 'application/json'
    request.body = isJson ? await json(request) : { [await text(request)]: '' }
  })
  const post = (body, type = 'application/json') =>
    ask('/api/notes', { method: 'POST', body, headers: { 'content-type': type } })
  expect(await post('{ "text": "blåbær" }')).toMatch(/^201 .*blåbær/)
  expect(await post('{"size":9007199254740993}')).toMatch(/^400 .*rounded a long number/)
  expect(await post('{"text":"a"}', 'application/x-www-form-urlencoded')).toMatch(/^400 .*other than JSON/)
  expect(await ask('/api/notes')).toContain('"total":1')
})

test.each([false, true])(
  'an agent is served behind the host’s parser and sign-in (modern: %s)',
  async (isModern) => {
    const identify = () => ({ id: 'ann', name: 'Ann', roles: ['admin'] })
    const { origin, ask } = await hostOf(
      { basePath: '/admin', mcp: true, auth: { identify } },
      async (request) => {
        if (request.method === 'POST') request.body = await json(request)
      },
    )
    const post = (path, body) =>
      ask(path, {
        method: 'POST',
        body: JSON.stringify(body),
        headers: { 'content-type': 'application/json' },
      })
    expect(await post('/admin/api/_/mcp', {})).toMatch(/^401 .*needs an API key/)
    const [key] = /fbk_[\w-]{20,}/.exec(await post('/admin/api/_/keys', { name: 'Robin', roles: ['admin'] }))
    const agent = await connectAgent(`${origin}/admin/api/_/mcp`, key, { isModern })
    await agent.call('create', { collection: 'notes', values: { text: 'blåbær' } })
    expect(await ask('/admin/api/notes')).toContain('blåbær')
  },
)

test('fetch takes a path with or without the base path, and after close() only ready() opens it again', async () => {
  const { fieldbook } = await hostOf({ basePath: '/admin' })
  const statusOf = async (path) => (await fieldbook.fetch(new Request(`http://localhost${path}`))).status
  expect([await statusOf('/admin/api/notes'), await statusOf('/api/notes')]).toEqual([200, 200])
  expect(() => fieldbook.get('/late', () => {})).toThrow('before ready()')
  await fieldbook.close()
  expect(await statusOf('/admin/api/notes')).toBe(503)
  await fieldbook.ready()
  expect(await statusOf('/admin/api/notes')).toBe(200)
})
