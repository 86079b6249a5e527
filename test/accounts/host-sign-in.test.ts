import type { IncomingMessage } from 'node:http'
import mongoose from 'mongoose'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { authOptions } from '../../lib/auth/options.ts'
import { setUpPath } from '../../lib/auth/users/first-admin.ts'
import { defineConfig } from '../../lib/server/config/define-config.ts'
import { siteOf } from '../../lib/server/site.ts'
import { password, startSite } from './site.ts'

const ada = { id: 'u1', name: 'Ada', email: 'ada@example.com', roles: ['admin'] }
const bob = { id: 'u2', name: 'Bob', roles: ['owner'] }
const eve = { id: 'u3', name: 'Eve', roles: ['customer'] }
const people = { ada, bob, eve }
const rows = { text: { $me: 'id' } }
const roleTypes = [{ name: 'owner', docPermissions: { note: { query: true, create: true, rows } } }]

const byHeader = (request: Request) => people[request.headers.get('x-person') as 'ada'] ?? null

async function startHosted(identify: any = byHeader, { config = {}, ...rest } = {}) {
  const site = await startSite({ config: { roleTypes, auth: { identify }, ...config }, ...rest })
  return {
    ...site,
    person: (name) => site.visitor({ headers: { 'x-person': name } }),
    open: (path, hostRequest) =>
      site.handler.fetch(new Request(`http://localhost/api${path}`), { hostRequest }),
  }
}

describe('what identify gives', () => {
  test('is the caller, in any of the forms that an application has its users in', async () => {
    const _id = new mongoose.Types.ObjectId()
    const User = new mongoose.Mongoose().model('User', new mongoose.Schema({ name: String, roles: [String] }))
    const identify = vi.fn()
    const site = await startHosted(identify)
    const roles = ['owner']
    for (const [answer, caller] of [
      [ada, ada],
      [
        { id: 0, name: null, email: null, roles },
        { id: '0', name: '0', roles },
      ],
      [
        { id: _id, email: 'a@b.c', roles },
        { id: String(_id), name: 'a@b.c', email: 'a@b.c', roles },
      ],
      [
        { _id, name: 'Lean', roles, password },
        { id: String(_id), name: 'Lean', roles },
      ],
      [new User({ _id, name: 'Doc', roles }), { id: String(_id), name: 'Doc', roles }],
      [{ ...bob, roles: ['customer', 'owner', 'owner'] }, bob],
    ]) {
      identify.mockResolvedValue(answer)
      expect(await site.visitor().caller()).toEqual({ ...caller, kind: 'user' })
    }
    for (const nobody of [null, undefined, false]) {
      identify.mockReturnValue(nobody)
      expect(await site.visitor().caller()).toBe(401)
    }
  })

  test('lets nobody in when it is wrong, throws or hangs, and only the log says why', async () => {
    const identify = vi.fn()
    const config = { limits: { hookMs: 50 }, roleTypes: [{ name: 'public', docPermissions: {} }] }
    const site = await startHosted(identify, { config })
    for (const [answer, logged] of [
      [() => ({ ...ada, roles: 'admin' }), 'roles: Expected a list of role names'],
      [() => ({ ...ada, roles: [{ name: 'admin' }] }), 'roles.0: Expected the name of a role'],
      [() => ({ ...ada, id: {} }), 'id: Expected text, a number or an ObjectId'],
      [() => ({ ...ada, id: '' }), 'id: Expected an id that is not empty'],
      [() => true, 'must give { id, name, email, roles } or null'],
      [() => JSON.parse('{'), 'JSON'],
      [() => Promise.reject(new Error('Redis is away')), 'Redis is away'],
      [() => new Promise(() => {}), 'within 50 ms'],
    ] as const) {
      site.logs.length = 0
      identify.mockImplementation(answer)
      const { status, text } = await site.visitor().send('GET', '/notes')
      expect(status, logged).toBe(503)
      expect(text).not.toContain(logged)
      expect(site.logs.join()).toContain(logged)
    }
    expect(await site.root.caller()).toMatchObject({ kind: 'token' })
  })

  test('has no access without a role here, unless everyone has', async () => {
    const { status, body } = await (await startHosted()).person('eve').send('GET', '/_/manifest')
    expect([status, body._error]).toEqual([403, expect.stringContaining('as Eve, who has no access')])
    const open = await startHosted(byHeader, {
      config: { roleTypes: [{ name: 'public', docPermissions: {} }] },
    })
    expect(await open.person('eve').caller()).toMatchObject({ id: 'u3', roles: ['public'] })
    expect(await open.visitor().caller()).toMatchObject({ kind: 'public' })
  })

  test('cannot have the id of one of Fieldbook’s own callers', async () => {
    const site = await startHosted((request) => ({ ...bob, id: request.headers.get('x-person') }))
    const key = (await site.root.send('POST', '/_/keys', { name: 'CI', roles: ['owner'] })).body._item
    for (const id of ['public', 'cli', 'admin-token', 'gateway', key.id])
      expect(await site.person(id).caller(), id).toBe(403)
    expect(site.logs.join()).toContain('own callers')
  })

  test('is asked of the host’s own request, once for each', async () => {
    const identify = vi.fn((request) => request.user)
    const site = await startHosted(identify)
    const page = { user: ada }
    const replies = await Promise.all(['/_/manifest', '/_/filters'].map((path) => site.open(path, page)))
    expect(replies.map(({ status }) => status)).toEqual([200, 200])
    expect(identify.mock.calls).toEqual([[page]])
    expect((await site.open('/_/manifest', {})).status).toBe(401)
  })
})

test('history, row rules, filters and preferences are that person’s', async () => {
  const site = await startHosted()
  const [asAda, asBob] = [site.person('ada'), site.person('bob')]
  await asAda.send('POST', '/notes', { text: 'u1' })
  await asBob.send('POST', '/notes', { text: 'u2' })
  expect((await asBob.send('GET', '/notes')).body._items).toMatchObject([{ text: 'u2' }])
  const activity = (await asAda.send('GET', '/_/changes')).body._items
  expect(activity.map(({ actor }) => `${actor.id} ${actor.name}`)).toEqual(['u2 Bob', 'u1 Ada'])

  await asAda.send('POST', '/_/filters', { collection: 'notes', name: 'own', where: {} })
  await asAda.send('POST', '/_/filters', {
    collection: 'notes',
    name: 'ours',
    where: {},
    sharedWith: ['owner'],
  })
  expect((await asAda.send('GET', '/_/filters')).body._items).toHaveLength(2)
  const shared = (await asBob.send('GET', '/_/filters')).body._items
  expect(shared).toMatchObject([{ name: 'ours', owner: { id: 'u1' }, canEdit: false }])

  await asAda.send('PUT', '/_/preferences/theme', 'dark')
  expect((await asAda.send('GET', '/_/preferences')).body._item).toEqual({ theme: 'dark' })
  expect((await asBob.send('GET', '/_/preferences')).body._item).toEqual({})
})

test('the host’s bearer tokens reach identify, and Fieldbook’s own do not', async () => {
  const identify = vi.fn((request) => request.headers.get('authorization') === 'Bearer a.b.c' && ada)
  const site = await startHosted(identify)
  const made = await site.bearer('a.b.c').send('POST', '/_/keys', { name: 'CI', roles: ['owner'] })
  expect(made.body._item.createdBy).toBe('Ada')
  expect(await site.bearer('x.y.z').caller()).toBe(401)
  identify.mockClear()
  expect(await site.bearer(made.body._item.key).caller()).toMatchObject({ kind: 'key' })
  expect(await site.root.caller()).toMatchObject({ kind: 'token' })
  expect(await site.bearer('fbk_wrong').caller()).toBe(401)
  expect(identify).not.toHaveBeenCalled()
})

test('another origin cannot write as the person, whatever identify went by', async () => {
  const site = await startHosted(() => ada)
  const write = async (headers) =>
    (await site.visitor().send('POST', '/notes', { text: 'x' }, headers)).status
  for (const credential of [
    {},
    { cookie: 'sid=1' },
    { authorization: 'Basic eA==' },
    { authorization: 'Bearer x' },
  ])
    expect(await write({ ...credential, origin: 'https://elsewhere.example' })).toBe(403)
  expect(await write({ origin: 'http://localhost:3000' })).toBe(201)
  expect(await site.db.collection('notes').countDocuments()).toBe(1)
})

test('Fieldbook’s own users, passwords and sessions are off', async () => {
  const before = await startSite()
  const { jar, id } = await before.signedIn('old@example.com', ['admin'])
  const options = { adminEmail: 'new@example.com', adminPassword: password }
  const site = await startHosted(byHeader, { uri: before.uri, options })
  await site.auth.users.updateMany({}, { roles: ['editor'] })
  expect(await site.visitor({ jar }).caller()).toBe(401)
  expect(await setUpPath(site.auth)).toBeUndefined()
  expect((await site.visitor().send('GET', '/_/auth')).body._item).toMatchObject({
    host: {},
    needsSetUp: false,
  })

  const posts = ['sign-in', 'sign-out', 'set-up', 'demo', 'link', 'password'].map(
    (way) => `POST /_/auth/${way}`,
  )
  const others = [
    'GET /_/auth/oidc',
    'GET /_/account',
    'POST /_/account/password',
    'GET /_/users',
    'POST /_/users',
  ]
  for (const line of [...posts, ...others, `POST /_/users/${id}/reset`]) {
    const [method, path] = line.split(' ')
    const { status, body } = await site.person('ada').send(method, path)
    expect([status, body._error], line).toEqual([403, expect.stringContaining('auth.identify')])
  }
  const { paths } = (await site.person('ada').send('GET', '/_/openapi.json')).body
  expect(Object.keys(paths).filter((path) => /_\/(auth\/|account|users|keys$)/.test(path))).toEqual([
    '/api/_/keys',
  ])
})

test.each([
  ['identify no longer knows the person', 4000, null],
  ['it is a minute old, since its request may hold an old session', 61_000, ada],
])('a live stream ends when %s', async (_, laterMs, user) => {
  const site = await startHosted((request) => request.user)
  const hostRequest = { user: ada }
  const stream = await site.open('/_/live/notes', hostRequest)
  hostRequest.user = user as any
  vi.setSystemTime(Date.now() + laterMs)
  onTestFinished(() => void vi.useRealTimers())
  expect(await stream.text()).toBe('retry: 1000\n\n')
})

test.each([
  ['', '/sign-in', '/collections/notes?q=a&b', '/sign-in?next=%2Fcollections%2Fnotes%3Fq%3Da%26b'],
  ['', '/sign-in', '//elsewhere.example', '/sign-in?next=%2F'],
  ['/admin', '/login?as=staff', '/', '/login?as=staff&next=%2Fadmin'],
  [
    '/admin',
    'https://id.example/',
    '/docs',
    'https://id.example/?next=http%3A%2F%2Flocalhost%2Fadmin%2Fdocs',
  ],
])('under "%s", a page sends only strangers to %s from %s', async (basePath, signInUrl, page, location) => {
  const identify = (request) => request.user()
  const { handler } = await startHosted(identify, { config: { basePath, auth: { identify, signInUrl } } })
  const site = siteOf(handler, { fetch: async () => new Response() } as any)
  const sentTo = async (path, user = (): unknown => null, headers = {}) =>
    (await site(new Request(`http://localhost${path}`, { headers }), { hostRequest: { user } })).headers.get(
      'location',
    )
  expect(await sentTo(page)).toBe(location)
  for (const user of [() => ada, () => eve, () => Promise.reject(new Error('away'))])
    expect(await sentTo(page, user)).toBeNull()
  for (const path of ['/login', '/_next/static/a.js', '/api/notes']) expect(await sentTo(path)).toBeNull()
  expect(await sentTo(page, undefined, { 'sec-fetch-dest': 'empty' })).toBeNull()
})

test('the config takes a function of the host’s type of request, and names its mistakes', () => {
  const identify = async (request: IncomingMessage & { user?: typeof ada }) => request.user
  const { auth } = defineConfig({ auth: { identify, signInUrl: '/login?from=admin' } })
  const mistakes = (given) => authOptions.safeParse(given).error?.issues.map(({ path }) => path.join())
  const oidc = { issuer: 'https://id.example', clientId: 'a' }
  expect(mistakes(auth)).toBeUndefined()
  expect(mistakes({ identify, oidc, publicUrl: 'https://a.example' })).toEqual(['oidc'])
  expect(mistakes({ signInUrl: '/login' })).toEqual(['signInUrl'])
  for (const signInUrl of ['login', '//a.example', 'javascript:alert(1)'])
    expect(mistakes({ identify, signInUrl })).toEqual(['signInUrl'])
})
