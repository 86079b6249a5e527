import { AsyncLocalStorage } from 'node:async_hooks'
import { setTimeout as sleep } from 'node:timers/promises'
import { Mongoose, Schema } from 'mongoose'
import { afterAll, beforeAll, beforeEach, expect, onTestFinished, test } from 'vitest'
import { startApp, type App } from '../harness.ts'
import { closeAtOnce, untilIdle } from '../support/background.ts'

const mongoose = new Mongoose()
const Tally = mongoose.model('Tally', new Schema({ _id: String, count: Number }), 'tallies')
const count = (_id: string) => Tally.updateOne({ _id }, { $inc: { count: 1 } }, { upsert: true })
const person = new Schema({ _id: String, name: String, salary: { type: Number, min: 0 } })
person.pre('save', async function () {
  await count('saves')
  if (this.name === 'Refused') throw new Error('No')
  if (this.name === 'Nested') await app.post('pets', { _id: 'nested' })
})
person.post('save', ({ name }) => {
  if (name === 'Late') throw new Error('Too late')
})
const Pet = mongoose.model('Pet', new Schema({ _id: String, owner: { type: String, ref: 'Person' } }), 'pets')
const models = [
  mongoose.model('Person', person, 'people'),
  { model: Pet, references: { owner: { onDelete: 'cascade' } } },
  Tally,
]
const roleTypes = [
  {
    name: 'clerk',
    docPermissions: { Person: { query: true, update: true, needsApproval: { patch: ['salary'] } } },
  },
]
const callers = new AsyncLocalStorage()

let app: App
let events: any[]
let react: (event: any) => unknown
beforeAll(async () => {
  const onEvent = (event) => (events.push(event), react(event))
  app = await startApp({
    models,
    roleTypes,
    onEvent,
    withCaller: (caller, work) => callers.run(caller, work),
  })
})
afterAll(() => app.close())

beforeEach(async () => {
  await Promise.all(['people', 'pets', 'tallies'].map((name) => app.db.collection(name).deleteMany()))
  await app.db
    .collection<any>('people')
    .insertMany(['a', 'b'].map((_id) => ({ _id, name: 'Ann', salary: 10 })))
  events = []
  react = () => {}
})

const heard = () => untilIdle(app).then(() => events.splice(0))
const admin = { id: 'admin-token', name: 'Admin token', kind: 'token' }
const common = { collection: 'people', at: expect.stringMatching(/^20.*Z$/), via: 'api' }
const bulk = (client, merge) => client.post('_/bulk/people', { where: {}, patch: merge })

test('a write, its undo and a delete are one event each, without their effects and values', async () => {
  const { changeId } = await app.patch('people/a', { name: 'Zoe' }, { headers: { 'x-change-note': 'Why' } })
  expect(await heard()).toEqual([
    { ...common, type: 'change', action: 'update', key: 'a', changeId, actor: admin },
  ])
  await app.post(`_/changes/${changeId}/undo`)
  expect(await heard()).toMatchObject([{ action: 'undo', key: 'a', undoes: changeId }])
  await app.post('pets', { _id: 'rex', owner: 'a' })
  await app.delete('people/a')
  expect(await Pet.countDocuments()).toBe(0)
  expect(await heard()).toMatchObject([
    { collection: 'pets', action: 'create', key: 'rex' },
    { collection: 'people', action: 'delete', key: 'a' },
  ])
})

test('a dry run, a refused write and one that changes nothing are no event', async () => {
  const replies = [
    await app.patch('people/a', { name: 'Zoe' }, { query: { dryRun: true } }),
    await app.patch('people/a', { salary: -1 }),
    await app.patch('people/a', { name: 'Refused' }),
    await app.patch('people/a', { name: 'Ann' }),
    await bulk(app, { name: 'Ann' }),
  ]
  expect(replies.map(({ status }) => status)).toEqual([200, 400, 400, 200, 200])
  expect(await heard()).toEqual([])
})

test('a write that is stored is an event, though its last hook fails', async () => {
  await app.patch('people/a', { name: 'Late' })
  expect((await app.get('people/a')).item.name).toBe('Late')
  expect(await heard()).toMatchObject([{ action: 'update', key: 'a' }])
})

test('a batch is one event, and its rehearsal none', async () => {
  const { changeId } = (await bulk(app.as('clerk'), { name: 'Zoe' })).body
  const summary = { created: 0, updated: 2, unchanged: 0, failed: 0 }
  expect(await heard()).toEqual([
    { ...common, type: 'batch', action: 'bulk', state: 'done', summary, changeId, actor: expect.anything() },
  ])
  await app.post(`_/changes/${changeId}/undo`)
  expect(await heard()).toMatchObject([{ type: 'batch', undoes: changeId, summary }])
})

test('a request and each way that it can end are one event each', async () => {
  const clerk = app.as('clerk', 'cleo')
  const ask = async (salary: number) => {
    const { requestId } = (await clerk.patch('people/a', { salary })).body
    expect(await heard()).toEqual([
      { ...common, type: 'request', requestId, actor: expect.objectContaining({ id: 'cleo' }) },
    ])
    return { requestId, path: `_/requests/${requestId}` }
  }
  const { requestId, path } = await ask(20)
  const lead = app.as('admin', 'lee')
  const replies = await Promise.all([1, 2, 3].flatMap(() => [lead.post(`${path}/approve`), clerk.get(path)]))
  const { changeId } = replies.find((reply) => reply.changeId)
  expect(await heard()).toMatchObject([
    { type: 'change', changeId, requestId, actor: { id: 'cleo' } },
    {
      type: 'decision',
      state: 'applied',
      changeId,
      requestId,
      askedBy: { id: 'cleo' },
      actor: { id: 'lee' },
    },
  ])
  await lead.post(`${(await ask(30)).path}/reject`)
  expect(await heard()).toMatchObject([{ type: 'decision', state: 'rejected' }])
  await clerk.delete((await ask(30)).path)
  expect(await heard()).toMatchObject([{ type: 'decision', state: 'withdrawn' }])
  const outrun = await ask(30)
  await app.db.collection<any>('people').deleteOne({ _id: 'a' })
  await Promise.all([clerk.get(outrun.path), lead.get(outrun.path)])
  expect(await heard()).toMatchObject([{ type: 'decision', state: 'stale' }])
})

test('it runs outside the request, and what it writes is no effect', async () => {
  const contexts = []
  react = () => (contexts.push(callers.getStore()), count('events'))
  const { changeId } = await app.patch('people/a', { name: 'Nested' })
  expect(await heard()).toMatchObject([{ key: 'nested' }, { key: 'a' }])
  expect(contexts).toEqual([undefined, undefined])
  react = () => {}
  await app.post(`_/changes/${changeId}/undo`)
  await heard()
  expect((await Tally.findById('events')).count).toBe(2)
  expect(await app.db.collection('fieldbook_changes').countDocuments({ documentId: 'events' })).toBe(0)
})

test('one that throws or rejects fails no write, and is logged', async () => {
  react = ({ key }) => {
    if (key === 'a') throw new Error('Thrown')
    return Promise.reject(new Error('Rejected'))
  }
  for (const key of ['a', 'b']) expect((await app.patch(`people/${key}`, { salary: 1 })).status).toBe(200)
  await heard()
  const failures = app.logs.map((line) => JSON.parse(line)).filter(({ msg }) => msg === 'onEvent failed')
  expect(failures.map(({ error }) => error)).toEqual(['Thrown', 'Rejected'])
})

async function startNotes(onEvent) {
  const notes = await startApp({ docTypes: [{ name: 'note', pluralName: 'notes', fields: {} }], onEvent })
  expect((await notes.post('notes', {})).status).toBe(201)
  return notes
}

test('closing waits for a call under way', async () => {
  let isDone = false
  const notes = await startNotes(() => sleep(300).then(() => (isDone = true)))
  await notes.close()
  expect(isDone).toBe(true)
})

test('one that hangs holds up no write, and closing only for a while', async () => {
  const notes = await startNotes(() => new Promise(() => {}))
  onTestFinished(notes.close)
  await notes.post('notes', {})
  await closeAtOnce(notes)
  expect(notes.logs.at(-1)).toMatch(/"count":2.*Closed with events or mail under way/)
})
