import { randomUUID } from 'node:crypto'
import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest'
import { startApp, type App } from '../harness.ts'

let events: string[] = []
const member = {
  name: 'member',
  pluralName: 'members',
  policy: { canReplaceDocuments: true, canDeleteDocuments: true, maxOpsSize: 3 },
  fields: {
    club: { type: 'shortString', isRequired: true },
    name: { type: 'mediumString', isRequired: true, canUpdate: true },
    town: { type: 'shortString', canUpdate: true, deprecation: 'Use address.' },
    fee: { type: 'money', canUpdate: true },
    visits: { type: 'integer', default: 0 },
    colours: { type: 'shortString', isArray: true, example: 'red' },
    sponsorId: { ref: 'member', canUpdate: true },
  },
  calculatedFields: {
    badge: { inputFields: ['name', 'town'], value: ({ name, town }) => `${name} of ${town ?? 'nowhere'}` },
  },
  ctor: {
    parameters: { name: { lookup: 'field', isRequired: true }, junior: { type: 'boolean', default: false } },
    implementation: ({ name, junior }) => ({ name, club: junior ? 'juniors' : 'seniors' }),
  },
  filters: {
    inTown: {
      parameters: { town: { lookup: 'field', isRequired: true } },
      implementation: ({ town }) => ({ town }),
    },
    named: {
      parameters: { name: { lookup: 'field' } },
      implementation: (input) => (doc) => doc.name === input.name,
    },
  },
  operations: {
    visit: { implementation: (doc) => ({ visits: (doc.visits ?? 0) + 1 }) },
    paint: {
      parameters: { colours: { lookup: 'field', isRequired: true } },
      implementation: (_doc, { colours }) => ({ colours, town: null }),
    },
    changeId: { implementation: () => ({ id: randomUUID() }) },
  },
  validate(doc) {
    if (doc.name === 'Nobody') throw new Error('Nobody cannot join')
  },
  preSave(doc) {
    events.push('preSave')
    delete doc.obsolete
  },
  onPreSaveDoc: ({ mergePatch }) => void events.push(`onPreSaveDoc ${JSON.stringify(mergePatch)}`),
}
const note = {
  name: 'note',
  pluralName: 'notes',
  policy: { canFetchWholeCollection: true },
  fields: { text: { type: 'string', isRequired: true } },
}
const clerk = {
  name: 'clerk',
  docPermissions: {
    member: {
      query: { fieldsTreatment: 'whitelist', fields: ['name', 'badge'] },
      update: { patch: true, operations: ['visit'] },
      replace: true,
    },
  },
}

let app: App
beforeAll(async () => {
  app = await startApp({
    docTypes: [member, note],
    roleTypes: [clerk],
    trustRoleHeaders: true,
    limits: { predicateScan: 40 },
    onCreateDoc: ({ doc, roleNames }) => void events.push(`created ${doc.name} by ${roleNames}`),
    onUpdateDoc: ({ doc }) => void events.push(`updated ${doc.name}`),
    onDeleteDoc: ({ docType }) => void events.push(`deleted a ${docType.name}`),
  })
})
afterAll(() => app.close())
beforeEach(() => void (events = []))

const kindOf = ({ status, headers }) => [status, headers.get('jsonotron-document-operation-type')]
const stored = (id: string) => app.db.collection<any>('members').findOne({ _id: id })
async function join(name = 'Ann') {
  const id = randomUUID()
  await app.post('/data/members', { name }, { headers: { 'x-request-id': id } })
  events = []
  return { id, path: `/data/members/${id}` }
}

describe('/data', () => {
  test('a create runs the constructor, as curl sends it through a gateway', async () => {
    const gateway = app.client({
      'x-jsonotron-rolenames': 'admin',
      'x-user-id': 'u1',
      'content-type': 'application/x-www-form-urlencoded',
    })
    const reply = await gateway.post('/data/members', { name: 'Bo', junior: true })
    const id = reply.headers.get('location')!.replace('/data/members/', '')
    expect([...kindOf(reply), reply.text]).toEqual([201, 'create', ''])
    const stamp = { userIdentity: 'u1', dateTime: expect.stringMatching(/^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ$/) }
    expect(await stored(id)).toEqual({
      _id: id,
      name: 'Bo',
      club: 'juniors',
      docType: 'member',
      docVersion: expect.any(String),
      sys: {
        origin: { style: 'new', ...stamp },
        updated: stamp,
        ops: [],
        calcs: { badge: { value: 'Bo of nowhere' } },
      },
    })
    expect(events).toEqual(['preSave', 'onPreSaveDoc null', 'created Bo by admin'])
  })

  test('a read gives the named fields, with defaults, calculations and deprecations', async () => {
    const { id, path } = await join()
    expect((await app.get(path, { fields: 'id,visits,town,badge' })).body).toEqual({
      doc: { id, visits: 0, town: null, badge: 'Ann of nowhere' },
      deprecations: { town: { reason: 'Use address.' } },
    })
    expect((await app.get(path)).body.doc).toEqual({})
    expect((await app.get('/data/members', { ids: id, fields: 'name' })).body.docs).toEqual([{ name: 'Ann' }])
  })

  test('filters are queries or predicates', async () => {
    const { path } = await join('Cy')
    await app.patch(path, { town: 'Leeds' })
    const names = async (filterName: string, filterParams: object) =>
      (await app.get('/data/members', { filterName, filterParams, fields: 'name' })).body.docs
    expect([await names('inTown', { town: 'Leeds' }), await names('named', { name: 'Cy' })]).toEqual([
      [{ name: 'Cy' }],
      [{ name: 'Cy' }],
    ])
    expect((await app.get('members', { where: { badge: 'Cy of Leeds', visits: 0 } })).items).toHaveLength(1)
  })

  test('patches and operations merge, in the order of their hooks', async () => {
    const { id, path } = await join()
    await app.db.collection<any>('members').updateOne({ _id: id }, { $set: { obsolete: 1, other: 2 } })
    expect(kindOf(await app.patch(path, { town: 'York' }))).toEqual([200, 'update'])
    expect(events).toEqual(['preSave', 'onPreSaveDoc {"town":"York"}', 'updated Ann'])
    expect(kindOf(await app.post(`${path}:paint`, { colours: ['red'] }))).toEqual([204, 'update'])
    const { sys, docVersion: _version, ...fields } = await stored(id)
    expect(fields).toEqual({
      _id: id,
      name: 'Ann',
      club: 'seniors',
      docType: 'member',
      other: 2,
      colours: ['red'],
    })
    expect(sys.ops.map(({ style, operationName }) => [style, operationName])).toEqual([
      ['patch', undefined],
      ['operation', 'paint'],
    ])
  })

  test('a repeated request is applied once, even when the repeats arrive together', async () => {
    const id = randomUUID()
    const repeat = (path: string, body: object, requestId: string) =>
      Promise.all(
        Array.from({ length: 10 }, () => app.post(path, body, { headers: { 'x-request-id': requestId } })),
      )
    expect((await repeat('/data/members', { name: 'Di' }, id)).map(kindOf).sort()).toEqual([
      [201, 'create'],
      ...Array(9).fill([201, 'none']),
    ])
    await repeat(`/data/members/${id}:visit`, {}, randomUUID())
    expect((await stored(id)).visits).toBe(1)
    for (let count = 0; count < 4; count++) await app.post(`/data/members/${id}:visit`)
    expect((await stored(id)).sys.ops).toHaveLength(3)
  })

  test('if-match names the docVersion', async () => {
    const { id, path } = await join()
    const headers = { 'if-match': (await stored(id)).docVersion }
    const first = await app.patch(path, { town: 'A' }, { headers })
    expect([first.status, first.headers.get('sengi-document-version-matched')]).toEqual([200, 'true'])
    expect((await app.patch(path, { town: 'B' }, { headers })).status).toBe(412)
  })

  test('a replacement creates or overwrites, and a delete succeeds twice', async () => {
    const id = randomUUID()
    const [path, body] = [`/data/members/${id}`, { id, docType: 'member', name: 'Ed', club: 'a' }]
    expect(kindOf(await app.as('clerk').put(path, body))).toEqual([204, 'create'])
    expect(kindOf(await app.put(path, { ...body, club: 'b' }))).toEqual([204, 'update'])
    expect(await stored(id)).toMatchObject({ club: 'b', sys: { origin: { style: 'replace' } } })
    expect([kindOf(await app.delete(path)), kindOf(await app.delete(path))]).toEqual([
      [204, 'delete'],
      [204, 'none'],
    ])
    expect(events.at(-1)).toBe('deleted a member')
  })

  test.each<[string, string, string, unknown, number, string]>([
    ['admin', 'POST', '', {}, 400, 'name: required field'],
    ['admin', 'POST', '', { name: 'A', club: 'x' }, 400, 'club: is not a known field'],
    ['admin', 'POST', '', { name: 'Nobody' }, 400, 'Nobody cannot join'],
    ['admin', 'PATCH', '/ID', { club: 'x' }, 400, 'club: cannot be changed'],
    ['admin', 'PATCH', '/ID', { name: null }, 400, 'name: required field'],
    ['admin', 'PATCH', '/ID', { fee: { amount: 1 } }, 400, 'fee.currency: required field'],
    ['admin', 'PATCH', '/ID', { sponsorId: 'x' }, 400, 'sponsorId'],
    ['admin', 'PUT', '/ID', { name: 'A' }, 400, 'id: must be'],
    ['admin', 'POST', '/ID:paint', { colours: 'red' }, 400, 'colours: must be a list'],
    ['admin', 'POST', '/ID:fly', {}, 404, 'no operation "fly"'],
    ['admin', 'POST', '/ID:changeId', {}, 500, 'own code failed'],
    ['admin', 'GET', '?fields=id', undefined, 403, 'fetch all'],
    ['admin', 'GET', '?filterName=nope', undefined, 400, 'no filter named "nope"'],
    ['admin', 'GET', '/ID?fields=height', undefined, 400, '"height" is not a known field'],
    ['admin', 'GET', `/${randomUUID()}`, undefined, 404, 'no such document'],
    ['admin', 'DELETE', '', undefined, 405, 'not allowed'],
    ['clerk', 'GET', '/ID?fields=id', undefined, 403, '"id"'],
    ['clerk', 'GET', '/ID?fields=name,town', undefined, 403, '"town"'],
    ['clerk', 'GET', '/ID?fields=badge', undefined, 403, '"badge"'],
    ['clerk', 'POST', '/ID:paint', { colours: [] }, 403, 'may not run'],
    ['stranger', 'GET', '/ID?fields=name', undefined, 403, 'may not read'],
  ])('%s: %s %s %j gives %i', async (role, method, rest, body, status, text) => {
    const { id } = await join()
    const before = await stored(id)
    const reply = await app.as(role).send(method, `/data/members${rest.replace('ID', id)}`, body)
    expect([reply.status, reply.text, await stored(id)]).toEqual([
      status,
      expect.stringContaining(text),
      before,
    ])
    await app.delete(`members/${id}`)
  })

  test('other media types are refused', async () => {
    expect((await app.post('/data/members', '{}', { headers: { 'content-type': 'text/xml' } })).status).toBe(
      415,
    )
    expect((await app.get('/data/notes', {}, { accept: 'text/html' })).status).toBe(406)
  })
})

describe('/api', () => {
  test('a doc type without a constructor is created from its fields, and its policy binds admins', async () => {
    const { item } = await app.post('notes', { text: 'a' })
    expect((await app.get('/data/notes', { fields: 'id,text' })).body.docs).toEqual([
      { id: item._id, text: 'a' },
    ])
    expect([
      (await app.delete(`notes/${item._id}`)).status,
      (await app.put(`notes/${item._id}`, item)).status,
    ]).toEqual([403, 403])
  })

  test('a default is shown but never stored, and a dry run runs no hook', async () => {
    const { id } = await join()
    const { item } = await app.get(`members/${id}`)
    const dry = await app.post(`members/${id}/operations/visit`, {}, { query: { dryRun: 'true' } })
    expect([dry.body._changes, events]).toEqual([[{ path: 'visits', from: 0, to: 1 }], []])
    await app.patch(`members/${id}`, { ...item, name: 'Bo' })
    expect(await stored(id)).not.toHaveProperty('visits')
  })

  test('a predicate stops at its cap', async () => {
    await Promise.all(Array.from({ length: 41 }, () => app.post('members', { name: 'Many' })))
    expect((await app.get('members', { filter: 'named', params: { name: 'x' } })).body._error).toContain(
      'limits.predicateScan',
    )
  })
})
