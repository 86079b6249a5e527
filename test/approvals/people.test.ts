import { AsyncLocalStorage } from 'node:async_hooks'
import { Mongoose, Schema } from 'mongoose'
import { afterAll, beforeAll, beforeEach, expect, test } from 'vitest'
import { createUser } from '../../lib/auth/users/users.ts'
import { unusedUploads } from '../../lib/engine/files/unused.ts'
import { compileConfig } from '../../lib/server/config/compile.ts'
import { pdf, uploaded } from '../files/samples.ts'
import { startApp, type App, type Client } from '../harness.ts'

const mongoose = new Mongoose()
const tenants = new AsyncLocalStorage<string>()
const deal = new Schema({
  _id: String,
  tenant: String,
  team: String,
  price: Number,
  cost: Number,
  removed: Boolean,
  scan: String,
})
deal.pre(/^find/, function (this: any) {
  this.where({ tenant: tenants.getStore() })
})
deal.pre('save', function () {
  this.tenant ??= tenants.getStore()
  if (this.price < this.cost) throw new Error(`It costs ${this.cost}`)
})
deal.method('cut', function (by) {
  this.price -= by
})
const note = new Schema({ _id: String, text: String })
note.pre('save', function () {
  this.text = `enc:${Buffer.from(this.text).toString('hex')}`
})
note.post('init', function () {
  if (this.text?.startsWith('enc:')) this.text = Buffer.from(this.text.slice(4), 'hex').toString()
})
const models = [
  {
    model: mongoose.model('deals', deal, 'deals'),
    softDelete: 'removed',
    files: { scan: { store: 'scans' } },
    operations: { cut: { parameters: { by: { type: 'integer', default: 1 } } } },
  },
  mongoose.model('notes', note, 'notes'),
]
const writes = { query: true, create: true, update: true, delete: true }
const hiding = (...fields) => ({ fieldsTreatment: 'blacklist', fields })
const permissions = {
  clerk: { ...writes, needsApproval: true },
  cutter: { ...writes, needsApproval: { operations: { cut: { by: { $gt: 5 } } }, batchesOver: 0 } },
  editor: { query: true, update: true },
  costless: { query: hiding('cost'), update: true },
  north: { ...writes, rows: { team: 'north' } },
  reader: { query: true },
  lead: { query: hiding('cost'), approve: true },
  northLead: { query: true, approve: true, rows: { team: 'north' } },
}
const config = {
  models,
  stores: { scans: { gridfs: 'scans' } },
  withCaller: ({ id }, work) => tenants.run(id.endsWith('@other') ? 'other' : 'ours', work),
  roleTypes: Object.entries(permissions).map(([name, deals]) => ({
    name,
    docPermissions: { deals, notes: name === 'clerk' && deals },
  })),
}

let app: App, clerk: Client, lead: Client
beforeAll(async () => {
  app = await startApp(config)
  clerk = app.as('clerk', 'cleo')
  lead = app.as('lead', 'lee')
})
afterAll(() => app.close())

const deals = () => app.db.collection<any>('deals')
const priceOf = async (_id) => (await deals().findOne({ _id })).price
beforeEach(async () => {
  await Promise.all(
    ['deals', 'fieldbook_requests', 'fieldbook_request_steps'].map((name) =>
      app.db.collection(name).deleteMany(),
    ),
  )
  await deals().insertMany(
    ['north', 'south'].map((team) => ({ _id: team, tenant: 'ours', team, price: 9000, cost: 4321 })),
  )
})

async function ask(sent: ReturnType<Client['send']>) {
  const { status, body, text } = await sent
  expect(status, text).toBe(202)
  return `_/requests/${body.requestId}`
}
const reprice = (client: Client, key = 'north') => client.patch(`deals/${key}`, { price: 5000 })

async function keyBy(maker: Pick<Client, 'post'>, role) {
  const { id, key } = (await maker.post('_/keys', { name: role, roles: [role] })).item
  return { id, ...app.client({ authorization: `Bearer ${key}` }) }
}

async function signedIn(role) {
  const account = { email: `${crypto.randomUUID()}@example.com`, password: 'three unrelated words' }
  const { id } = await createUser(app.auth, { ...account, roles: [role] })
  const { headers } = await app.client({}).post('_/auth/sign-in', account)
  const cookie = headers.getSetCookie().map((line) => line.split(';')[0])
  return { id, ...app.client({ cookie: cookie.join('; ') }) }
}

test.each([
  [
    'whose role is lowered',
    () => signedIn('clerk'),
    (id) => app.patch(`_/users/${id}`, { roles: ['reader'] }),
  ],
  ['who is disabled', () => signedIn('clerk'), (id) => app.patch(`_/users/${id}`, { disabled: true })],
  ['whose key is revoked', () => keyBy(app, 'clerk'), (id) => app.delete(`_/keys/${id}`)],
])('the request of someone %s goes stale', async (_name, arrive, lose) => {
  const asker = await arrive()
  const [early, late] = [await ask(reprice(asker, 'south')), await ask(reprice(asker))]
  expect((await lead.post(`${early}/approve`)).status).toBe(200)
  await lose(asker.id)
  expect((await lead.post(`${late}/approve`)).status).toBe(409)
  expect((await lead.get(late)).item).toMatchObject({
    state: 'stale',
    reason: expect.stringContaining('no longer'),
  })
  expect(await priceOf('north')).toBe(9000)
})

test('a key and its maker are one person', async () => {
  const user = await signedIn('admin')
  for (const [maker, id] of [
    [user, user.id],
    [app.as('admin', 'max'), 'max'],
  ] as const) {
    const [asking, approving] = [await keyBy(maker, 'clerk'), await keyBy(maker, 'lead')]
    const [byKey, byMaker] = [await ask(reprice(asking)), await ask(reprice(app.as('clerk', id)))]
    const replies = [
      maker.post(`${byKey}/approve`),
      approving.post(`${byKey}/approve`),
      approving.post(`${byMaker}/reject`),
    ]
    expect((await Promise.all(replies)).map(({ status }) => status)).toEqual([403, 403, 403])
    expect((await approving.get('_/requests/count')).body.total).toBe(id === 'max' ? 2 : 0)
  }
})

test.each([
  ['editor', 'PATCH', 'deals/north', { price: 5000 }, 200],
  ['reader', 'PATCH', 'deals/north', { price: 5000 }, 202],
  ['costless', 'PATCH', 'deals/north', { price: 5000 }, 200],
  ['costless', 'PATCH', 'deals/north', { price: 5000, cost: 1 }, 202],
  ['editor', 'PATCH', 'deals/north', { removed: true }, 202],
  ['north', 'PATCH', 'deals/north', { price: 5000 }, 200],
  ['north', 'PATCH', 'deals/south', { price: 5000 }, 202],
  ['north', 'PATCH', 'deals/north', { team: 'south' }, 202],
  ['north', 'POST', 'deals', { _id: 'new', team: 'north' }, 201],
  ['north', 'POST', 'deals', { _id: 'new', team: 'south' }, 202],
])(
  'a clerk who is also %s is free only in what that role could do alone: %s %s %j',
  async (role, method, path, body, status) => {
    expect((await app.as(`clerk,${role}`).send(method, path, body)).status).toBe(status)
  },
)

test('a default stands for a parameter that is left out, and a limit of no documents holds every batch', async () => {
  const cutter = app.as('cutter')
  expect((await cutter.post('deals/north/operations/cut')).status).toBe(200)
  await ask(cutter.post('_/bulk/deals', { ids: ['north'], patch: { price: 5000 } }))
})

test('an approver with a row rule decides only what stays within it', async () => {
  const northLead = app.as('northLead', 'nora')
  const beyond = [
    await ask(reprice(clerk, 'south')),
    await ask(clerk.patch('deals/north', { team: 'south' })),
    await ask(clerk.post('_/bulk/deals', { where: {}, patch: { price: 5000 } })),
  ]
  const within = await ask(reprice(clerk))
  expect((await northLead.get('_/requests')).items).toHaveLength(1)
  for (const request of beyond) expect((await northLead.post(`${request}/approve`)).status).toBe(404)
  expect((await northLead.post(`${within}/approve`)).status).toBe(200)
})

test('a request stays in its tenant, though only a save hook names that', async () => {
  const request = await ask(app.as('clerk', 'cleo@other').post('deals', { _id: 'new' }))
  expect((await app.get('_/requests')).items).toEqual([])
  expect((await app.post(`${request}/approve`)).status).toBe(404)
  expect((await app.as('lead', 'lee@other').post(`${request}/approve`)).status).toBe(200)
  expect(await deals().findOne({ _id: 'new' })).toMatchObject({ tenant: 'other' })
})

test('parameters are only for the asker and those who decide', async () => {
  const request = await ask(clerk.post('deals/north/operations/cut', { by: 7 }))
  const read = await Promise.all([clerk, lead, app.as('reader')].map((client) => client.get(request)))
  expect(read.map(({ item }) => item.parameters)).toEqual([{ by: 7 }, { by: 7 }, undefined])
})

test('a refusal leaves it pending, tells the approver nothing hidden, and does not keep it from going stale', async () => {
  const request = await ask(clerk.patch('deals/north', { price: 1 }))
  await deals().updateOne({ _id: 'north' }, { $set: { cost: 8765 } })
  expect((await lead.post(`${request}/approve`)).body._error).toBe('It costs •••')
  expect((await app.post(`${request}/approve`)).body._error).toBe('It costs 8765')
  expect((await lead.get(request)).item.state).toBe('pending')
  await deals().updateOne({ _id: 'north' }, { $set: { price: 9001 } })
  expect((await lead.get(request)).item.state).toBe('stale')
})

test('an import that a hook refuses is taken back whole', async () => {
  const request = await ask(
    clerk.post('_/import/deals', '_id,price\nnorth,5000\nsouth,1', { query: { format: 'csv' } }),
  )
  expect((await lead.post(`${request}/approve`)).status).toBe(409)
  expect([await priceOf('north'), await priceOf('south')]).toEqual([9000, 9000])
})

test('a decided request keeps no plain value of a model that encrypts', async () => {
  const request = await ask(clerk.post('notes', { _id: 'n', text: 'plain-canary' }))
  expect((await app.get(request)).text).toContain('plain-canary')
  await app.post(`${request}/approve`)
  expect((await app.get('notes/n')).item.text).toBe('plain-canary')
  const steps = await app.db.collection('fieldbook_request_steps').find({}, { raw: true }).toArray()
  expect([steps.length, Buffer.concat(steps as any).includes('plain-canary')]).toEqual([1, false])
})

test('an upload can be opened by whoever may decide its request, while that waits', async () => {
  const value = await uploaded(clerk, 'deals/scan', pdf(), 'scan.pdf')
  const request = await ask(clerk.patch('deals/south', { scan: value }))
  const open = async (client: Client) => (await client.get('_/files/deals/scan', { value })).status
  const others = [app.as('reader'), app.as('northLead'), app.as('lead', 'lou@other')]
  expect(await Promise.all([lead, ...others].map(open))).toEqual([200, 404, 404, 404])
  await lead.post(`${request}/reject`)
  expect(await open(lead)).toBe(404)
  await app.db.collection('fieldbook_uploads').deleteMany({ value })
})

test('an upload is in use while its request waits', async () => {
  const scan = await uploaded(clerk, 'deals/scan', pdf(), 'scan.pdf')
  const unused = async () => (await unusedUploads(app.runtime, new Date(Date.now() + 1000))).length
  const [dropped, kept] = [
    await ask(clerk.patch('deals/south', { scan })),
    await ask(clerk.patch('deals/north', { scan })),
  ]
  await clerk.delete(dropped)
  expect(await unused()).toBe(0)
  await clerk.delete(kept)
  expect(await unused()).toBe(1)
  await lead.post(`${await ask(clerk.patch('deals/north', { scan }))}/approve`)
  expect((await lead.get('deals/north/files/scan')).bytes).toEqual(Buffer.from(pdf()))
})

test('erasing a history takes its requests along, and ends a batch that holds it', async () => {
  await app.patch('deals/north', { price: 8000 })
  const [single, batch] = [
    await ask(reprice(clerk)),
    await ask(clerk.post('_/bulk/deals', { where: {}, patch: { price: 5000 } })),
  ]
  await app.delete('deals/north/history')
  expect((await clerk.get(single)).status).toBe(404)
  expect((await clerk.get(batch)).item.state).toBe('stale')
  expect((await clerk.get(`${batch}/writes`)).items.map(({ document }) => document.key)).toEqual(['south'])
})

test.each([
  [{ patch: ['prise'] }, /needsApproval\.patch.*"prise" is not a field.*price/s],
  [{ operations: { cutt: true } }, /needsApproval\.operations\.cutt.*is not an operation.*cut/s],
  [{ operations: { cut: { bye: { $gt: 1 } } } }, /needsApproval\.operations\.cut.*bye/s],
  [{ deletes: true }, /needsApproval/],
])('the config is refused for %j', (needsApproval, message) => {
  const roleTypes = [{ name: 'clerk', docPermissions: { deals: { needsApproval } } }]
  expect(() => compileConfig({ ...config, roleTypes })).toThrow(message)
})
