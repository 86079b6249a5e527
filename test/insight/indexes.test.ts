import { Mongoose } from 'mongoose'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { startApp, type App } from '../harness.ts'

const mongoose = new Mongoose()
const schema = new mongoose.Schema(
  { kind: String, size: Number, at: Number, code: String, title: String },
  { autoIndex: false },
)
schema.index({ code: 1 }, { unique: true, sparse: true, collation: { locale: 'en', strength: 2 } })
schema.index({ title: 'text', code: 'text' })
schema.index({ title: 1 }, { unique: true })
const config = { models: [mongoose.model('Event', schema)] }

let app: App
beforeAll(async () => {
  app = await startApp(config)
  const events = app.db.collection('events')
  await events.insertMany(
    Array.from({ length: 6000 }, (_, n) => ({ kind: `k${n % 100}`, size: n % 7, at: n })),
  )
  await events.insertMany([{ code: 'twin' }, { code: 'twin' }])
  await events.createIndexes([
    { key: { code: 'text', title: 'text' } },
    { key: { title: 1 } },
    { key: { old: -1 } },
  ])
})
afterAll(() => app.close())

const slow = { where: { size: { $gt: 2 }, kind: 'k5' }, sort: '-at' }
const advice = async (query) => (await app.get('_/indexes/events/advice', query)).item
const states = async () =>
  (await app.get('_/indexes/events')).items.map(({ keys, state }) => `${Object.keys(keys)} ${state}`)

test('declared indexes are shown against real ones', async () => {
  expect(await states()).toEqual(['code missing', 'title,code built', 'title differs', 'old undeclared'])
})

test('a query that reads far more than it returns gets an index, which is built only on request', async () => {
  const { keys, examined, returned } = await advice(slow)
  expect([JSON.stringify(keys), examined, returned]).toEqual([
    '{"kind":1,"at":-1,"_id":-1,"size":1}',
    6002,
    34,
  ])
  expect((await app.post('_/indexes/events?dryRun=true', { keys })).status).toBe(200)
  expect(await states()).toHaveLength(4)
  expect((await app.post('_/indexes/events', { keys })).status).toBe(201)
  expect(await states()).toContain('kind,at,_id,size undeclared')
  expect(await advice(slow)).toBeNull()
})

test.each([
  {},
  { where: { size: 1 } },
  { where: { kind: { $regex: 'zz' } } },
  { q: 'zz' },
  { sort: '-title' },
])('no advice for %j', async (query) => expect(await advice(query)).toBeNull())

test('a declared index is built as it is declared, once the data allows', async () => {
  const build = () => app.post('_/indexes/events', { keys: { code: 1 } })
  expect((await build()).body).toMatchObject({ _code: 'conflict' })
  await app.db.collection('events').deleteOne({ code: 'twin' })
  await build()
  const built = (await app.db.collection('events').indexes()).find(({ name }) => name === 'code_1')
  expect(built).toMatchObject({ unique: true, sparse: true, collation: { strength: 2 } })
})

test.each([
  { keys: {} },
  { keys: { at: 'hashed' } },
  { keys: { nothing: 1 } },
  { keys: { at: 1 }, expireAfterSeconds: 1 },
])('%j is refused', async (body) => expect((await app.post('_/indexes/events', body)).status).toBe(400))

test('only an admin may ask or build, and nobody builds on a read-only server', async () => {
  const before = await states()
  const editor = app.as('editor')
  const readOnly = await startApp(
    { domain: { events: { schema: { at: 'number' } } } },
    { uri: app.uri, readOnly: true },
  )
  const replies = [
    await editor.get('_/indexes/events'),
    await editor.get('_/indexes/events/advice', slow),
    await editor.post('_/indexes/events', { keys: { at: 1 } }),
    await readOnly.post('_/indexes/events', { keys: { at: 1 } }),
  ]
  await readOnly.close()
  expect(replies.map(({ status }) => status)).toEqual([403, 403, 403, 403])
  expect(await states()).toEqual(before)
})
