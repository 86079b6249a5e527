import { AsyncLocalStorage } from 'node:async_hooks'
import { Mongoose, Schema } from 'mongoose'
import { afterAll, beforeAll, beforeEach, describe, expect, onTestFinished, test } from 'vitest'
import { firstChangeIdAt } from '../../models/change.ts'
import { backedBy } from '../../lib/access/people.ts'
import { countReveal } from '../../lib/engine/reveals/limiter.ts'
import { sweepHistory } from '../../lib/engine/history/retention.ts'
import { compileConfig } from '../../lib/server/config/compile.ts'
import { startApp, type App, type Client } from '../harness.ts'

const tenants = new AsyncLocalStorage<string>()
const secret = { type: String, select: false }
const patient = new Schema({
  _id: String,
  name: String,
  ward: String,
  tenant: String,
  removed: Boolean,
  phone: { type: String, default: 'default-canary' },
  diagnosis: String,
  pin: secret,
  bank: { iban: String, branch: String, token: secret },
  visits: [new Schema({ day: String, notes: String }, { _id: false })],
  signature: {
    type: String,
    set: (value: string) => value,
    get(this: any, value: string) {
      return `${value}, ${this.diagnosis}`
    },
  },
}).pre(/^find/, function (this: any) {
  this.where({ tenant: tenants.getStore() })
})
patient.virtual('summary').get(function () {
  return `${this.name} has ${this.diagnosis}`
})
const layout = [{ fields: ['name', 'phone', 'diagnosis'] }, { fields: ['bank'] }]
const models = [
  { model: new Mongoose().model('Patient', patient, 'patients'), softDelete: 'removed', layout },
]

const readHooks: string[][] = []
const card = {
  name: 'card',
  pluralName: 'cards',
  fields: { number: { type: 'string' } },
  onQueryDocs({ fieldNames }: any) {
    readHooks.push(fieldNames)
  },
}
const safes = {
  resourceMethods: ['GET'],
  itemMethods: ['GET'],
  schema: { _id: 'string', code: 'string' },
  preHandler(req: any, res: any, next: any) {
    if (req.params.id === 'barred') return res.status(403).json({ error: 'Not this one' })
    if (req.params.id === 'narrowed') req.query.select = '{"_id":1}'
    next()
  },
}

const allBut = (...fields: string[]) => ({ fieldsTreatment: 'blacklist', fields })
const hidden = allBut('phone', 'diagnosis', 'bank', 'bank.branch', 'visits.notes', 'signature')
const support = {
  Patient: { query: hidden, update: true, reveal: ['phone', 'bank', 'visits.notes', 'signature'] },
  card: { query: allBut('number'), reveal: ['number'] },
  safes: { query: allBut('code'), reveal: ['code'] },
}
const config = {
  models,
  docTypes: [card],
  domain: { safes },
  withCaller: ({ id }: any, work: any) => tenants.run(id === 'other' ? 'b' : 'a', work),
  roleTypes: [
    { name: 'support', docPermissions: support },
    {
      name: 'nurse',
      docPermissions: { Patient: { query: hidden, rows: { ward: 'east' }, reveal: ['phone'] } },
    },
    { name: 'public', docPermissions: { Patient: { query: hidden } } },
    {
      name: 'teller',
      docPermissions: {
        Patient: { query: { fieldsTreatment: 'whitelist', fields: ['name'] }, reveal: ['bank.iban'] },
      },
    },
  ],
}

let app: App, sam: Client
const log = () => app.db.collection<any>('fieldbook_access_log')
beforeAll(async () => {
  app = await startApp(config)
  sam = app.as('support', 'sam')
  await app.db.collection<any>('patients').insertMany([
    {
      _id: 'ann',
      name: 'Ann',
      ward: 'east',
      tenant: 'a',
      phone: '555-canary',
      diagnosis: 'gout',
      pin: '1234',
      bank: { iban: 'NO93', branch: 'Oslo', token: 'tok' },
      visits: [{ day: 'Mon', notes: 'Limps' }, { day: 'Tue' }],
      signature: 'A.',
    },
    { _id: 'bea', name: 'Bea', ward: 'west', tenant: 'a' },
    { _id: 'gone', tenant: 'a', removed: true, phone: '1' },
    { _id: 'theirs', tenant: 'b', phone: '2' },
  ])
  await app.db
    .collection<any>('safes')
    .insertMany(['open', 'barred', 'narrowed'].map((_id) => ({ _id, code: 'x' })))
})
afterAll(() => app.close())
beforeEach(() => Promise.all([log().deleteMany(), app.db.collection('fieldbook_reveal_counts').deleteMany()]))

const reveal = (client: Client, document: string, path = 'phone', sending = {}) =>
  client.post(`${document}/reveal`, { path, reason: 'She rang' }, sending)

describe('a reveal', () => {
  test.each([
    ['support', 'ann', 'phone', '555-canary'],
    ['support', 'bea', 'phone', null],
    ['support', 'ann', 'bank', { iban: 'NO93' }],
    ['support', 'ann', 'visits.notes', ['Limps', null]],
    ['support', 'ann', 'signature', 'A., undefined'],
    ['teller', 'ann', 'bank.iban', 'NO93'],
    ['nurse,teller', 'ann', 'phone', '555-canary'],
  ])('gives %s of %s her %s, and no more', async (roles, id, path, value) => {
    expect((await reveal(app.as(roles), `patients/${id}`, path)).body).toEqual({ _success: true, value })
  })

  test.each([
    ['support', 'patients/ann', 'diagnosis', 403],
    ['support', 'patients/ann', 'pin', 403],
    ['support', 'patients/ann', 'bank.token', 403],
    ['support', 'patients/ann', 'summary', 403],
    ['teller', 'patients/ann', 'bank', 403],
    ['admin', 'patients/ann', 'pin', 403],
    ['nurse', 'patients/bea', 'phone', 404],
    ['nurse,teller', 'patients/bea', 'phone', 403],
    ['support', 'patients/gone', 'phone', 404],
    ['support', 'patients/theirs', 'phone', 404],
    ['support', 'safes/barred', 'code', 403],
    ['support', 'safes/narrowed', 'code', 403],
  ])('is refused to %s for %s and %s', async (roles, document, path, status) => {
    expect((await reveal(app.as(roles), document, path)).status).toBe(status)
    expect(await log().countDocuments()).toBe(0)
  })

  test('needs a person and a reason', async () => {
    expect((await app.client({}).get('patients/ann')).status).toBe(200)
    expect((await reveal(app.client({}), 'patients/ann')).status).toBe(401)
    for (const reason of [undefined, ' ', 'x'.repeat(501)]) {
      const { status, body } = await sam.post('patients/ann/reveal', { path: 'phone', reason })
      expect([status, body._error]).toEqual([400, expect.stringContaining('reason')])
    }
  })

  test('passes the preHandler and tells the read hook', async () => {
    expect((await reveal(sam, 'safes/open', 'code')).body.value).toBe('x')
    const _id = crypto.randomUUID()
    await app.db.collection<any>('cards').insertOne({ _id, docType: 'card', number: '4111' })
    expect((await reveal(sam, `cards/${_id}`, 'number')).body.value).toBe('4111')
    expect(readHooks).toEqual([['number']])
  })

  test('is recorded each time, and its value is kept nowhere', async () => {
    const sending = { headers: { 'idempotency-key': 'the-same-key-twice' } }
    for (let sent = 0; sent < 2; sent++) {
      const { headers } = await reveal(sam, 'patients/ann', 'phone', sending)
      expect([headers.get('cache-control'), headers.get('idempotent-replayed')]).toEqual(['no-store', null])
    }
    const entry = {
      action: 'reveal',
      actor: { id: 'sam' },
      via: 'api',
      collection: 'patients',
      document: { key: 'ann', label: 'Ann' },
      path: 'phone',
      reason: 'She rang',
    }
    expect((await app.get('_/access-log')).items).toMatchObject([entry, entry])
    expect(JSON.stringify([await log().find().toArray(), app.logs])).not.toContain('555-canary')
    expect(await app.db.collection('fieldbook_attempts').countDocuments()).toBe(0)
  })

  test('gives no value, and an export no row, if the record cannot be written', async () => {
    await reveal(sam, 'patients/ann')
    const validate = (validator: object) => app.db.command({ collMod: 'fieldbook_access_log', validator })
    await validate({ never: true })
    onTestFinished(async () => void (await validate({})))
    for (const { status, text } of [await reveal(sam, 'patients/ann'), await app.get('_/export/patients')]) {
      expect(status).toBeGreaterThanOrEqual(400)
      expect(text).not.toContain('canary')
    }
  })

  test('is limited for each person across instances, read-only ones too', async () => {
    const limited = { ...config, limits: { revealsPerHour: 5 } }
    const instances = await Promise.all([1, 2].map(() => startApp(limited, { uri: app.uri, readOnly: true })))
    onTestFinished(async () => void (await Promise.all(instances.map((one) => one.close()))))
    await app.db.dropCollection('fieldbook_reveal_counts')
    const replies = await Promise.all(
      Array.from({ length: 20 }, (_, n) => reveal(instances[n % 2].as('support', 'sam'), 'patients/ann')),
    )
    const refused = replies.filter(({ status }) => status !== 200)
    expect(refused.map(({ status }) => status)).toEqual(Array(15).fill(429))
    expect(refused[0].body._error).toContain('5 values in an hour (limits.revealsPerHour)')
    expect(Number(refused[0].headers.get('retry-after'))).toBeGreaterThan(3500)
    expect(await log().countDocuments()).toBe(5)
    expect((await reveal(instances[0].as('support', 'sue'), 'patients/ann')).status).toBe(200)
  })
})

test('what an API key reveals counts for its maker', async () => {
  const runtime = { ...app.runtime, limits: { ...app.runtime.limits, revealsPerHour: 1 } }
  const count = (id: string, people: string[]) =>
    countReveal({
      runtime,
      via: 'api',
      caller: backedBy({ id, name: id, kind: 'key', roles: [] }, { people }),
    })
  await count('first key', ['sam'])
  await expect(count('second key', ['sam'])).rejects.toMatchObject({ status: 429 })
  await count('third key', ['sue'])
})

test('the manifest has the label and the shape of what may be revealed, and its place in the layout', async () => {
  const manifestOf = async (client: Client) => (await client.get('_/manifest')).body.collections
  const patients = (await manifestOf(sam)).find(({ name }) => name === 'patients')
  expect(patients.revealable).toMatchObject([
    { path: 'phone', label: 'Phone', shape: { kind: 'text' }, after: 'removed' },
    { path: 'bank', shape: { fields: [{ name: 'iban' }] }, after: 'phone' },
    { path: 'visits.notes', shape: { kind: 'array', items: { kind: 'text' } }, after: 'visits.day' },
    { path: 'signature' },
  ])
  expect(patients.layout).toEqual([{ fields: ['name', 'phone'] }, { fields: ['bank'] }])
  expect(JSON.stringify(patients)).not.toMatch(/canary|diagnosis|"branch"|"token"/)
  expect(JSON.stringify(await manifestOf(app.client({})))).not.toContain('phone')
})

test.each([
  ['support', { query: hidden, reveal: ['pin'] }, '"pin" is secret'],
  ['support', { query: hidden, reveal: ['bank.token'] }, '"bank.token" is secret'],
  ['support', { query: hidden, reveal: ['phon'] }, '"phon" is not a field'],
  ['support', { query: hidden, reveal: ['name'] }, 'the role sees "name" anyway'],
  ['support', { query: hidden, reveal: ['summary', 'diagnosis'] }, '"summary" is calculated from a field'],
  ['support', { reveal: ['phone'] }, 'a role that reads no document'],
  ['public', { query: hidden, reveal: ['phone'] }, 'guests cannot reveal'],
])('the check refuses mistake %#', (name, Patient, message) => {
  expect(() => compileConfig({ models, roleTypes: [{ name, docPermissions: { Patient } }] })).toThrow(message)
})

describe('the log', () => {
  const listed = async (query = {}, client: Pick<Client, 'get'> = app) =>
    (await client.get('_/access-log', query)).items.map(({ action, document }) => document?.key ?? action)
  const admin = () => app.as('admin', 'sam')

  test('has what an export took, and nothing of one that was refused', async () => {
    const where = { ward: { $in: ['east', 'west'] } }
    await sam.post('_/filters', { collection: 'patients', name: 'Wards', where })
    await sam.get('_/export/patients', { format: 'xlsx', filter: 'Wards', q: 'Ann', select: { name: 1 } })
    expect((await sam.get('_/export/patients', { select: { phone: 1 } })).status).toBeGreaterThanOrEqual(400)
    expect((await admin().get('_/access-log')).items).toMatchObject([
      {
        action: 'export',
        actor: { id: 'sam' },
        format: 'xlsx',
        columns: ['_id', 'name'],
        query: { filter: 'Wards', saved: { where }, q: 'Ann' },
        rows: 1,
        isComplete: true,
      },
    ])
  })

  test('is listed to admins by person, collection, document, kind and page', async () => {
    await reveal(sam, 'patients/ann')
    await reveal(app.as('support', 'sue'), 'patients/bea')
    await reveal(sam, 'safes/open', 'code')
    await sam.post('_/export/patients', { ids: ['ann'] })
    expect(await listed({ actor: 'sue' })).toEqual(['bea'])
    expect(await listed({ collection: 'safes' })).toEqual(['open'])
    expect(await listed({ collection: 'patients', document: 'ann' }, admin())).toEqual(['export', 'ann'])
    expect(await listed({ action: 'reveal', to: '2001-01-01' })).toEqual([])
    const { next } = (await admin().get('_/access-log', { limit: 2 })).body._meta
    const last = await admin().get('_/access-log', { limit: 2, cursor: next })
    expect([last.items.map(({ document }) => document.key), last.body._meta.next]).toEqual([
      ['bea', 'ann'],
      null,
    ])
    expect((await sam.get('_/access-log')).status).toBe(403)
    expect(await listed({ collection: 'patients' }, app.as('admin', 'other'))).toEqual([])
  })

  test('follows the retention of history', async () => {
    await reveal(sam, 'patients/ann')
    await log().insertOne({ ...(await log().findOne()), _id: firstChangeIdAt(Date.now() - 3 * 86_400_000) })
    await sweepHistory(app.runtime)
    expect(await log().countDocuments()).toBe(2)
    await sweepHistory({ ...app.runtime, limits: { ...app.runtime.limits, historyDays: 2 } })
    expect(await log().countDocuments()).toBe(1)
  })
})
