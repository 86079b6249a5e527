import { Mongoose, Schema } from 'mongoose'
import { afterAll, beforeAll, beforeEach, expect, test } from 'vitest'
import { startApp, type App, type Client } from '../harness.ts'

const mongoose = new Mongoose()
const calls: string[] = []
const person = new Schema({ _id: String, name: String, salary: Number, pin: { type: String, select: false } })
person.pre('save', () => void calls.push('save'))
person.method('reward', function (amount) {
  calls.push('reward')
  this.salary += amount
})
const people = {
  model: mongoose.model('Person', person, 'people'),
  operations: { reward: { parameters: { amount: { type: 'integer', isRequired: true } } } },
}
const writes = { query: true, create: true, update: true, replace: true, delete: true }
const needsApproval = {
  patch: ['salary', 'pin'],
  delete: true,
  operations: { reward: { amount: { $gt: 100 } } },
  batchesOver: 2,
}
const withoutSalary = { fieldsTreatment: 'blacklist', fields: ['salary'] }
const roleTypes = [
  { name: 'clerk', docPermissions: { Person: { ...writes, needsApproval, approve: true } } },
  { name: 'lead', docPermissions: { Person: { query: true, approve: true } } },
  { name: 'junior', docPermissions: { Person: { query: withoutSalary, approve: true } } },
]

let app: App, clerk: Client, lead: Client
beforeAll(async () => {
  app = await startApp({ models: [people], roleTypes })
  clerk = app.as('clerk', 'cleo')
  lead = app.as('lead', 'lee')
})
afterAll(() => app.close())

const stored = () => app.db.collection<any>('people')
const salaries = async () => (await stored().find().sort({ _id: 1 }).toArray()).map(({ salary }) => salary)
beforeEach(async () => {
  await Promise.all([stored().deleteMany(), app.db.collection('fieldbook_requests').deleteMany()])
  await stored().insertMany(['a', 'b', 'c'].map((_id) => ({ _id, name: _id, salary: 10, pin: 'old' })))
  calls.length = 0
})

async function ask(sent: ReturnType<Client['send']>) {
  const { status, body } = await sent
  expect([status, body]).toEqual([202, { _success: true, requestId: expect.any(String) }])
  return `_/requests/${body.requestId}`
}

test('an edit waits, is shown, and is applied once with both names', async () => {
  const dryRun = await clerk.patch('people/a', { salary: 20 }, { query: { dryRun: true } })
  expect(dryRun.body._needsApproval).toBe(true)
  const request = await ask(
    clerk.patch('people/a', { salary: 20 }, { headers: { 'x-change-note': 'Earned' } }),
  )
  expect([calls, await salaries()]).toEqual([[], [10, 10, 10]])
  expect((await lead.get('_/requests', { list: 'review' })).items).toMatchObject([
    { state: 'pending', note: 'Earned', canDecide: true, changes: [{ path: 'salary', from: 10, to: 20 }] },
  ])
  expect((await clerk.patch('people/a', { name: 'Ann' })).status).toBe(200)
  expect((await clerk.post(`${request}/approve`)).status).toBe(403)
  const { item, changeId } = await lead.post(`${request}/approve`, { note: 'Yes' })
  expect(item).toMatchObject({ state: 'applied', decision: { by: { id: 'lee' }, note: 'Yes' } })
  expect(await stored().findOne({ _id: 'a' })).toMatchObject({ name: 'Ann', salary: 20 })
  expect((await lead.get(`_/changes/${changeId}`)).item).toMatchObject({
    actor: { id: 'cleo' },
    note: 'Earned',
    approval: { by: { id: 'lee' }, note: 'Yes' },
  })
  expect((await lead.post(`${request}/approve`)).status).toBe(409)
  await lead.post(`${await ask(clerk.post(`_/changes/${changeId}/undo`))}/approve`)
  expect(await salaries()).toEqual([10, 10, 10])
})

test('it goes stale when what it touches changes', async () => {
  const request = await ask(clerk.patch('people/a', { salary: 20 }))
  await stored().updateOne({ _id: 'a' }, { $set: { salary: 15 } })
  expect((await lead.post(`${request}/approve`)).status).toBe(409)
  expect((await clerk.get(request)).item.state).toBe('stale')
  expect(await salaries()).toEqual([15, 10, 10])
})

test('it does not put back a value that it only restated', async () => {
  const request = await ask(clerk.patch('people/a', { name: 'a', salary: 20 }))
  await app.patch('people/a', { name: 'Ann' })
  expect((await lead.post(`${request}/approve`)).status).toBe(409)
})

test('an operation waits over its amount, and is not called before, even by a dry run', async () => {
  await clerk.post('people/a/operations/reward', { amount: 101 }, { query: { dryRun: true } })
  const request = await ask(clerk.post('people/a/operations/reward', { amount: 101 }))
  expect(calls).toEqual([])
  expect((await lead.post(`${request}/approve`)).item.parameters).toEqual({ amount: 101 })
  await clerk.post('people/b/operations/reward', { amount: 100 })
  expect([calls, await salaries()]).toEqual([
    ['reward', 'save', 'reward', 'save'],
    [111, 110, 10],
  ])
})

test('a batch waits whole, for its size or for one of its writes', async () => {
  expect((await clerk.post('_/bulk/people', { ids: ['a', 'b'], patch: { name: 'x' } })).status).toBe(200)
  const large = await ask(clerk.post('_/bulk/people', { where: {}, patch: { name: 'y' } }))
  const file = await ask(
    clerk.post('_/import/people', '_id,salary\na,11\nd,12\n', { query: { format: 'csv' } }),
  )
  expect((await lead.get(`${file}/writes`)).items.map(({ action }) => action).sort()).toEqual([
    'create',
    'update',
  ])
  expect((await lead.post(`${large}/approve`)).item.summary).toMatchObject({ updated: 3, failed: 0 })
  expect((await lead.post(`${file}/approve`)).item.summary).toMatchObject({ created: 1, updated: 1 })
  expect(await salaries()).toEqual([11, 10, 10, 12])
})

test('a rejected or withdrawn request changes nothing, and keeps no secret', async () => {
  const [deletion, pin] = [
    await ask(clerk.delete('people/a')),
    await ask(clerk.patch('people/b', { pin: 'new-pin' })),
  ]
  expect((await lead.get(pin)).item.changes).toEqual([{ path: 'pin', secret: true }])
  expect((await lead.delete(pin)).status).toBe(403)
  await lead.post(`${deletion}/reject`, { note: 'No' })
  await clerk.delete(pin)
  const { items } = await clerk.get('_/requests', { list: 'decided' })
  expect(items.map(({ state }) => state)).toEqual(['withdrawn', 'rejected'])
  expect((await lead.post(`${deletion}/approve`)).status).toBe(409)
  expect(await stored().distinct('pin')).toEqual(['old'])
  const steps = await app.db.collection('fieldbook_request_steps').find({}, { raw: true }).toArray()
  expect(Buffer.concat(steps as any).includes('new-pin')).toBe(false)
})

test('a right guess at a secret waits as a wrong one does', () =>
  ask(clerk.patch('people/a', { pin: 'old' })))

test('an approver who cannot read a field does not know of its request', async () => {
  const request = await ask(clerk.patch('people/a', { salary: 20 }))
  const junior = app.as('junior', 'jo')
  expect((await junior.get('_/requests')).items).toEqual([])
  expect((await junior.post(`${request}/approve`)).status).toBe(404)
})
