import { afterAll, beforeAll, beforeEach, describe, expect, onTestFinished, test } from 'vitest'
import { createUser } from '../../lib/auth/users/users.ts'
import { ADMIN_TOKEN } from '../harness.ts'
import { connectAgent, type Agent } from '../support/agents.ts'
import { desk, startSite, type Site } from './desk.ts'

const { config, calls } = desk()
let site: Site, agent: Agent
beforeAll(async () => {
  site = await startSite(config)
  agent = await site.agent('helper')
})
afterAll(() => site.close())

const collection = 'tickets'
const [a, b, theirs] = ['a', 'b', 'c'].map((id) => ({ collection, id }))
const tickets = () => site.db.collection<any>(collection)
const stored = () => tickets().find().sort({ _id: 1 }).toArray()
beforeEach(async () => {
  await tickets().deleteMany()
  const common = { status: 'open', team: 'ours', cost: 7, notes: [] }
  await tickets().insertMany([
    { _id: 'a', title: 'Torn tent', ...common },
    { _id: 'b', title: 'Lost peg', ...common, status: 'closed', parent: 'a' },
    { _id: 'c', title: 'Their tent', ...common, team: 'theirs' },
  ])
  calls.length = 0
})

describe('the endpoint', () => {
  const ping = { jsonrpc: '2.0', id: 1, method: 'ping' }
  async function post(headers, body: unknown = ping, { url } = site) {
    const accept = 'application/json, text/event-stream'
    const reply = await fetch(url, {
      method: 'POST',
      headers: { accept, 'content-type': 'application/json', ...headers },
      body: JSON.stringify(body),
    })
    return `${reply.status} ${await reply.text()}`
  }
  const bearer = (key) => ({ authorization: `Bearer ${key}` })

  test('takes an API key as it was made, and nothing else', async () => {
    const user = { email: 'ann@example.com', password: 'correct horse battery staple' }
    await createUser(site.auth, { ...user, roles: ['admin'] })
    const { headers } = await site.client({}).post('_/auth/sign-in', user)
    const cookie = headers.getSetCookie()[0].split(';')[0]
    for (const identity of [{}, { cookie }, bearer(ADMIN_TOKEN)])
      expect(await post(identity)).toMatch(/^401 .*An agent needs an API key/)
    const { key, id } = await site.keyFor('admin')
    expect(await post(bearer(key))).toMatch(/^200 /)
    for (const header of ['x-jsonotron-rolenames', 'x-user-id'])
      expect(await post({ ...bearer(key), [header]: 'helper' })).toMatch(new RegExp(`^400 .*${header}`))
    expect(await post(bearer(key), [ping, ping])).toMatch(/^400 .*one message/)
    expect(await post(bearer(key), { ...ping, params: { text: 'x'.repeat(5e6) } })).toMatch(/^413 /)
    await site.delete(`_/keys/${id}`)
    expect(await post(bearer(key))).toMatch(/^401 .*revoked/)
  })

  test('is not there without the option', async () => {
    const plain = await startSite({ ...desk().config, mcp: undefined }, { uri: site.uri })
    onTestFinished(() => plain.close())
    for (const identity of [{}, bearer((await site.keyFor('admin')).key)])
      expect(await post(identity, ping, plain)).toMatch(/^404 .*mcp: true/)
  })

  test.each([false, true])('lets two instances answer in turn (modern: %s)', async (isModern) => {
    const second = await startSite(desk().config, { uri: site.uri, readOnly: true })
    onTestFinished(() => second.close())
    let turn = 0
    const roaming = await connectAgent(site.url, (await site.keyFor('helper')).key, {
      isModern,
      fetch: (_url, init) => fetch([site, second][turn++ % 2].url, init),
    })
    const { tools } = await roaming.client.listTools()
    expect(tools.filter(({ annotations }) => annotations.readOnlyHint).map(({ name }) => name)).toEqual([
      'describe',
      'search',
      'count',
      'run_filter',
      'read',
    ])
    expect(tools).toHaveLength(10)
    for (turn of [0, 1]) expect(await roaming.call('count', { collection })).toEqual({ total: 2 })
    turn = 1
    expect(await roaming.refusal('edit', { ...a, values: { title: 'New' } })).toEqual({
      code: 'forbidden',
      message: 'This server is read-only.',
    })
  })
})

describe('reading', () => {
  test('describe tells what the role may know, with operations and saved filters', async () => {
    const filter = { collection, sharedWith: ['everyone'] }
    const where = { status: { $param: 'status' } }
    const { item } = await site.post('_/filters', {
      ...filter,
      name: 'By status',
      where,
      parameters: { status: {} },
    })
    await site.post('_/filters', { ...filter, name: 'Dear', where: { cost: { $gt: 5 } } })
    expect((await agent.call('describe')).collections.map(({ name }) => name)).toEqual([collection])
    const described = await agent.call('describe', { collection })
    expect(described.fields).toEqual(
      expect.arrayContaining([
        "status: one of 'open'|'closed', default 'open'",
        'parent: reference to tickets',
        'notes[].text: text',
      ]),
    )
    expect(JSON.stringify(described)).not.toMatch(/cost|Dear|ours/)
    expect(described.operations).toMatchObject([
      { name: 'close', appliesWhere: { status: 'open' }, dryRunShowsChanges: true },
      { name: 'refund', parameters: [expect.stringMatching(/^amount: integer.*required/)] },
    ])
    expect(described.filters).toMatchObject([{ name: item._id, description: 'By status' }])
    const asked = { collection, filter: item._id, parameters: { status: 'open' } }
    expect((await agent.call('run_filter', asked)).documents.map(({ id }) => id)).toEqual(['a'])
    expect(await agent.call('count', asked)).toEqual({ total: 1 })
  })

  test('search and read keep to the role’s rows and fields', async () => {
    const asked = { collection, sort: 'title', limit: 1, fields: ['title', 'parent'] }
    const first = await agent.call('search', asked)
    expect(first).toMatchObject({ total: 2, shown: 1 })
    expect(first.documents).toEqual([
      {
        id: 'b',
        document: { _id: 'b', title: 'Lost peg', parent: 'a' },
        referenceLabels: { parent: 'Torn tent' },
      },
    ])
    const second = await agent.call('search', { ...asked, cursor: first.nextCursor })
    expect([second.documents[0].id, second.nextCursor]).toEqual(['a', undefined])
    const { document, operations } = await agent.call('read', b)
    expect([document.title, document.cost, operations]).toEqual(['Lost peg', undefined, ['refund']])
  })
})

test.each([
  ['read', theirs, 'not_found', /no such document/],
  ['edit', { ...theirs, values: { title: 'Mine' } }, 'not_found', /no such document/],
  ['delete', theirs, 'not_found', /no such document/],
  ['search', { collection, where: { cost: 7 } }, 'forbidden', /cost/],
  ['search', { collection, where: { $where: 'true' } }, 'bad_query', /\$where/],
  ['search', { collection: 'fieldbook_users' }, 'not_found', /no collection/],
  ['count', { collection: 'vaults' }, 'forbidden', /Your role may not/],
  ['describe', { collection: 'vaults' }, 'not_found', /no collection/],
  ['create', { collection, values: { _id: 'd', team: 'ours' } }, 'invalid', /^title: /],
  ['edit', { ...a, values: { $set: { title: 'New' } } }, 'invalid', /\$set/],
  ['edit', { ...a, values: { team: 'theirs' } }, 'forbidden', /./],
  ['run_operation', { ...b, operation: 'close' }, 'not_applicable', /Status is "closed"/],
  ['run_operation', { ...a, operation: 'refund', dryRun: true }, 'invalid', /^amount: /],
  ['undo', { changeId: 'nonsense' }, 'not_found', /not the id of a change/],
])('%s with %j is refused by its cause', async (name, input, code, message) => {
  const before = await stored()
  expect(await agent.refusal(name, input)).toMatchObject({ code, message: expect.stringMatching(message) })
  expect(await stored()).toEqual(before)
})

test('a misspelt argument is refused, and not taken for a real write', async () => {
  const reply = await agent.send('delete', { ...b, dry_run: true })
  expect(reply).toEqual({ isError: true, text: expect.stringContaining('dry_run') })
  expect(await stored()).toHaveLength(3)
})

test('a preHandler has its say', async () => {
  const admin = await site.agent('admin')
  expect((await admin.refusal('search', { collection: 'vaults' })).message).toMatch(/No GET for Robin/)
  expect((await admin.refusal('create', { collection: 'vaults', values: {} })).message).toMatch(/No POST/)
})

describe.each([
  ['create', { collection, values: { _id: 'd', title: 'New', team: 'ours' } }, 'created'],
  ['edit', { ...a, values: { title: 'Mended' } }, 'updated'],
  ['delete', b, 'deleted'],
  ['run_operation', { ...a, operation: 'refund', parameters: { amount: 5 } }, 'updated'],
])('%s', (name, input, outcome) => {
  const latest = async () => (await site.get('_/changes', { limit: '1' })).items[0]
  const values = async () => (await stored()).map(({ __v, ...rest }) => rest)
  const byAgent = { actor: { name: 'Robin', kind: 'key', isAgent: true }, via: 'api', note: 'Asked for' }

  test('has a dry run, is marked in history, and can be undone', async () => {
    const before = await values()
    const dryRun = await agent.call(name, { ...input, dryRun: true })
    expect([dryRun.outcome, dryRun.changeId, await values(), calls]).toEqual([
      'dry run',
      undefined,
      before,
      [],
    ])
    const { changeId, ...reply } = await agent.call(name, { ...input, note: 'Asked for' })
    expect(reply.outcome).toBe(outcome)
    expect(await latest()).toMatchObject({ changeId, ...byAgent })
    await agent.call('undo', { changeId, dryRun: true })
    expect(await values()).not.toEqual(before)
    const undone = await agent.call('undo', { changeId, note: 'Asked for' })
    expect(await latest()).toMatchObject({ changeId: undone.changeId, undoes: changeId, ...byAgent })
    expect([undone.outcome, await values()]).toEqual(['undone', before])
  })

  test('waits for approval, and is then still the agent’s', async () => {
    const [trainee, before] = [await site.agent('trainee'), await values()]
    expect((await trainee.call(name, { ...input, dryRun: true })).needsApproval).toBe(true)
    const waiting = await trainee.call(name, { ...input, note: 'Asked for' })
    expect(waiting).toMatchObject({
      outcome: 'waiting',
      message: expect.stringMatching(/^Nothing has changed yet/),
    })
    expect([await values(), calls]).toEqual([before, []])
    const { item } = await site.as('admin', 'lee').post(`_/requests/${waiting.requestId}/approve`, {})
    expect([item.state, item.askedBy.isAgent]).toEqual(['applied', true])
    expect(await latest()).toMatchObject({ ...byAgent, approval: { by: { id: 'lee' } } })
  })
})

test('a dry run calls only an operation that has `preview`, inside withCaller', async () => {
  const refund = { ...a, operation: 'refund', parameters: { amount: 5 } }
  expect((await agent.call('run_operation', { ...refund, dryRun: true })).message).toMatch(/was not called/)
  const { changes } = await agent.call('run_operation', { ...a, operation: 'close', dryRun: true })
  expect([changes, calls]).toEqual([[{ path: 'status', from: 'open', to: 'closed' }], ['close for Robin']])
  expect((await (await site.agent('admin')).call('run_operation', refund)).result).toBe('sent')
})

test('a write that names a version is refused once another has come between', async () => {
  const read = await agent.call('read', a)
  const { version } = await agent.call('edit', { ...a, version: read.version, values: { title: 'One' } })
  const writes = { edit: { values: { title: 'Two' } }, delete: {}, run_operation: { operation: 'close' } }
  for (const [name, input] of Object.entries(writes))
    expect((await agent.refusal(name, { ...a, ...input, version: read.version })).code).toBe('stale')
  expect((await agent.call('edit', { ...a, ...writes.edit, version })).outcome).toBe('updated')
})

test('the same key is no agent in the REST API', async () => {
  const { key } = await site.keyFor('helper')
  await (await connectAgent(site.url, key)).call('count', { collection })
  const { changeId } = await site
    .client({ authorization: `Bearer ${key}` })
    .patch('tickets/a', { title: 'New' })
  expect((await site.get(`_/changes/${changeId}`)).item.actor).not.toHaveProperty('isAgent')
})
