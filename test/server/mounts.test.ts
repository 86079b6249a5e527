import { join } from 'node:path'
import { afterAll, beforeAll, describe, expect, inject, test } from 'vitest'
import { freePort } from '../../lib/server/mongod/ports.ts'
import { connectAgent } from '../support/agents.ts'
import { adminToken, launch, makeFolder, requester, root, startServer } from '../support/cli.ts'
import { freshDatabaseUri } from '../support/mongod.ts'

const user = { email: 'ann@example.com', password: 'correct horse battery staple' }
const authorization = `Bearer ${adminToken}`
const config = `
import mongoose from 'mongoose'

export default {
  mcp: true,
  models: [mongoose.model('Page', new mongoose.Schema({ _id: String, title: { type: String, required: true } }))],
  docTypes: [{
    name: 'bird',
    pluralName: 'birds',
    title: 'Bird',
    pluralTitle: 'Birds',
    fields: { name: { type: 'shortString', isRequired: true, canUpdate: true } },
  }],
}
`

async function startNext(options) {
  const port = await freePort()
  const flags = ['--hostname', '127.0.0.1', '--port', String(port)]
  const next = launch(['start', root, ...flags], {
    ...options,
    script: join(root, 'node_modules/next/dist/bin/next'),
  })
  await next.printed(/Ready/)
  return { ...next, url: `http://127.0.0.1:${port}` }
}

describe.each([
  ['fieldbook serve', (options) => startServer([], options)],
  ['next start', startNext],
])('under %s', (_, start) => {
  const folder = makeFolder({ 'fieldbook.config.ts': config })
  let server, request

  beforeAll(async () => {
    const env = {
      MONGODB_URI: freshDatabaseUri(inject('mongoUri')),
      FIELDBOOK_ADMIN_EMAIL: user.email,
      FIELDBOOK_ADMIN_PASSWORD: user.password,
    }
    server = await start({ cwd: folder.path, env })
    request = requester(server.url)
  })

  afterAll(() => server.stop('SIGKILL').then(folder.remove))

  test('a document is created, read, changed, undone and deleted', async () => {
    const created = await request('POST', '/api/pages', { _id: 'home', title: 'Home' })
    expect(created.status).toBe(201)
    const etag = (await request('GET', '/api/pages/home')).headers.get('etag')
    const patched = await request('PATCH', '/api/pages/home', { title: 'Start' }, { 'if-match': etag })
    expect(patched.body._item.title).toBe('Start')
    expect((await request('PUT', '/api/pages/home', { title: 'Late' }, { 'if-match': etag })).status).toBe(
      412,
    )
    await request('POST', `/api/_/changes/${patched.headers.get('x-change-id')}/undo`)
    expect((await request('GET', '/api/pages?q=home')).body._items).toMatchObject([{ title: 'Home' }])
    expect((await request('DELETE', '/api/pages/home')).status).toBe(204)
    expect((await request('GET', '/api/pages/home')).status).toBe(404)
  })

  test('an id reaches the API as it was sent', async () => {
    const _id = 'a/b %2F?ø'
    await request('POST', '/api/pages', { _id, title: 'Odd' })
    expect((await request('GET', `/api/pages/${encodeURIComponent(_id)}`)).body._item).toMatchObject({ _id })
  })

  test('an agent has its tools', async () => {
    const { body } = await request('POST', '/api/_/keys', { name: 'Robin', roles: ['admin'] })
    const agent = await connectAgent(`${server.url}/api/_/mcp`, body._item.key)
    const { id } = await agent.call('create', { collection: 'birds', values: { name: 'Jay' } })
    expect((await request('GET', `/api/birds/${id}`)).body._item.name).toBe('Jay')
  })

  test('doc types are served under /data', async () => {
    const { body } = await request('POST', '/api/birds', { name: 'Wren' })
    const read = await request('GET', `/data/birds/${body._item.id}?fields=name`)
    expect(read.body).toMatchObject({ doc: { name: 'Wren' } })
  })

  test.each([
    ['POST', '/api/pages', { _id: 'untitled' }, 400],
    ['GET', '/api/pages?where={"$where":"1"}', undefined, 400],
    ['GET', '/api/nothing', undefined, 404],
    ['GET', '/api/_/nothing/at/all', undefined, 404],
  ])('%s %s fails in the API’s own words', async (method, path, body, status) => {
    expect(await request(method, path, body)).toMatchObject({ status, body: { _success: false } })
  })

  test('a stranger gets the status, the sign-in page and nothing else', async () => {
    const stranger = requester(server.url, {})
    expect((await stranger('GET', '/api/_/status')).status).toBe(200)
    expect((await stranger('GET', '/api/pages')).status).toBe(401)
    expect((await stranger('GET', '/data/birds')).status).toBe(401)
    const location = (await stranger('GET', '/activity')).headers.get('location')
    expect(new URL(location, server.url).href).toBe(`${server.url}/login?next=%2Factivity`)
    const login = await stranger('GET', '/login')
    expect(login.headers.get('content-security-policy')).toContain('nonce-')
    expect((await stranger('GET', /src="(\/_next\/[^"]+)"/.exec(login.body)[1])).status).toBe(200)
  })

  test('a session writes from its own origin only', async () => {
    const signedIn = await requester(server.url, { origin: server.url })('POST', '/api/_/auth/sign-in', user)
    const cookie = signedIn.headers
      .getSetCookie()
      .map((line) => line.split(';')[0])
      .join('; ')
    const write = (origin) =>
      requester(server.url, { cookie, origin })('POST', '/api/birds', { name: 'Rook' })
    expect((await write('https://elsewhere.example')).status).toBe(403)
    expect((await write(server.url)).status).toBe(201)
  })

  test('files stream in and out', async () => {
    const rows = Array.from({ length: 300 }, (_, n) => `file-${n},blåbær ${'x'.repeat(500)}`)
    const imported = await fetch(`${server.url}/api/_/import/pages?format=csv`, {
      method: 'POST',
      headers: { authorization },
      body: ['_id,title', ...rows].join('\n'),
    })
    expect((await imported.json())._summary).toMatchObject({ created: 300, failed: 0 })
    const exported = await request('GET', '/api/_/export/pages?format=csv&q=blåbær')
    expect(exported.body.match(/blåbær/g)).toHaveLength(300)
  })
})
