import { AsyncLocalStorage } from 'node:async_hooks'
import { EventEmitter, once } from 'node:events'
import mongoose from 'mongoose'
import { afterAll, beforeAll, beforeEach, expect, onTestFinished, test, vi } from 'vitest'
import { ADMIN_TOKEN, startApp, type App, type Client } from '../harness.ts'

const tenants = new AsyncLocalStorage<string>()
const csv = { headers: { 'content-type': 'text/csv' } }
/** Ann's tenant, which the application may change. Bo's is always `b`. */
let annsTenant: string
let beforeSave: (() => Promise<unknown>) | undefined
let app: App
let ann: Client
let bo: Client
/** The ids of Bo's changes. */
let theirs: Record<'edit' | 'bulk' | 'deletion' | 'marking', string>

beforeAll(async () => {
  const own = new mongoose.Mongoose()
  const schemaOf = (fields: object, hooked: any = /^find/) =>
    new own.Schema({ _id: String, name: String, tenant: String, ...fields })
      .pre(hooked, function (this: any) {
        this.where({ tenant: tenants.getStore() })
      })
      .pre('save', async function (this: any) {
        this.tenant ??= tenants.getStore()
        await beforeSave?.()
      })
  const note = schemaOf({ code: { type: String, unique: true, sparse: true }, pay: Number })
  note.virtual('cards', { ref: 'Card', localField: '_id', foreignField: 'note' })
  note.method('shout', function (this: any) {
    this.name += '!'
  })
  const card = schemaOf({ note: { type: String, ref: 'Note' }, removed: Boolean })
  const memo = schemaOf({}, 'find').pre('findOne', () => undefined)
  const filters = { every: { pipeline: () => [{ $match: {} }] } }
  app = await startApp({
    models: [
      { model: own.model('Note', note), operations: { shout: {} }, filters },
      { model: own.model('Card', card), softDelete: 'removed' },
      own.model('Memo', memo),
    ],
    withCaller: ({ id }: any, work: any) => tenants.run(id === 'bo' ? 'b' : annsTenant, work),
  })
  ann = app.as('admin', 'ann')
  bo = app.as('admin', 'bo')
})
afterAll(() => app.close())

const names = ['notes', 'cards', 'memos', 'fieldbook_changes']
const ofBo = { $or: [{ tenant: 'b' }, { 'actor.id': 'bo' }] }
const bosData = () => Promise.all(names.map((name) => app.db.collection(name).find(ofBo).toArray()))
const notes = () => app.db.collection<any>('notes')
const handOver = (name: string, _id: string) =>
  app.db.collection<any>(name).updateOne({ _id }, { $set: { tenant: 'b', name: 'Private' } })

async function fill() {
  annsTenant = 'a'
  await Promise.all(names.map((name) => app.db.collection(name).deleteMany()))
  await notes().insertMany([
    { _id: 'mine', name: 'Mine', tenant: 'a' },
    { _id: 'theirs', name: 'Private', tenant: 'b', code: 'taken' },
    { _id: 'gone', name: 'Private', tenant: 'b' },
    { _id: 'Private', name: 'Private', tenant: 'b', pay: 'Private' },
  ])
  await app.db.collection<any>('cards').insertMany([
    { _id: 'mine', name: 'Mine', tenant: 'a', note: 'theirs' },
    { _id: 'Private', name: 'Private', tenant: 'b', note: 'mine' },
    { _id: 'gone', name: 'Private', tenant: 'b' },
  ])
  await bo.post('memos', { _id: 'theirs', name: 'Private' })
  theirs = {
    edit: (await bo.patch('notes/theirs', { pay: 1 })).changeId,
    bulk: (await bo.post('_/bulk/notes', { ids: ['theirs'], patch: { pay: 2 } })).changeId,
    deletion: (await bo.delete('notes/gone')).changeId,
    marking: (await bo.delete('cards/gone')).changeId,
  }
}
beforeEach(fill)

type Way = [string, (client: Client) => ReturnType<Client['get']>, number]

test("no request of one tenant shows or changes another's documents or history", async () => {
  const saved = await bo.post('_/filters', {
    collection: 'notes',
    name: 'All',
    where: {},
    sharedWith: ['everyone'],
  })
  const read = (path: string, status: number, query?: Record<string, unknown>): Way => [
    `${path} ${JSON.stringify(query)}`,
    (client) => client.get(path, query),
    status,
  ]
  const ways: Way[] = [
    read('notes', 200),
    read('notes', 200, { q: 'Priv' }),
    read('notes', 200, { where: { tenant: 'b' } }),
    read('notes', 200, { filter: 'every' }),
    read('notes', 200, { filter: saved.item.name }),
    read('notes', 200, { populate: 'cards', display: true }),
    read('cards', 200, { populate: 'note', display: true }),
    read('notes/mine/referrers', 200),
    read('notes/theirs', 404),
    read('notes/theirs/referrers', 404),
    read('notes/theirs/history', 404),
    read('notes/gone/history', 404),
    read('cards/gone/history', 404),
    read('/data/notes', 404),
    read('_/changes', 200),
    read('_/changes', 200, { collection: 'memos' }),
    read('_/changes', 200, { batch: theirs.bulk }),
    read('_/trash', 200),
    read('_/insights/notes', 200, { field: 'name' }),
    read('_/scan/notes', 200),
    read('_/scan/cards', 200),
    read('_/export/notes', 200),
    ...Object.entries(theirs).flatMap(([name, id]): Way[] => [
      [`read the ${name}`, (client) => client.get(`_/changes/${id}`), 404],
      ...['undo', 'restore', 'cancel'].map((verb): Way => [
        `${verb} the ${name}`,
        (client) => client.post(`_/changes/${id}/${verb}`),
        404,
      ]),
    ]),
    ...['notes/theirs', 'notes/gone', 'cards/gone'].map((path): Way => [
      `erase ${path}`,
      (client) => client.delete(`${path}/history`),
      404,
    ]),
    ['edit', (client) => client.patch('notes/theirs', { pay: 9 }), 404],
    ['operate', (client) => client.post('notes/theirs/operations/shout'), 404],
    ['delete', (client) => client.delete('notes/theirs'), 204],
    ['replace', (client) => client.put('notes/theirs', { name: 'Taken' }), 404],
    ['take an id', (client) => client.post('notes', { _id: 'theirs' }), 400],
    ['take a unique value', (client) => client.patch('notes/mine', { code: 'taken' }), 400],
    ['import by id', (client) => client.post('_/import/notes', '_id,pay\ntheirs,9\n', csv), 400],
    [
      'import by key',
      (client) => client.post('_/import/notes?key=code', '_id,code,pay\nx,taken,9\n', csv),
      400,
    ],
    ['bulk edit', (client) => client.post('_/bulk/notes', { where: {}, patch: { pay: 9 } }), 200],
    ['bulk delete', (client) => client.post('_/bulk/notes', { ids: ['theirs'], delete: true }), 200],
  ]
  const before = await bosData()
  for (const [name, send, status] of ways) {
    const reply = await send(ann)
    expect.soft(reply.status, `${name}: ${reply.text}`).toBe(status)
    expect.soft(reply.text, name).not.toMatch(/Private|"bo"|no such route/)
  }
  expect((await ann.get('_/count/notes')).body.total).toBe(1)
  expect(await bosData()).toEqual(before)
})

test('a tenant reads and erases its own history, that of a marked document too', async () => {
  for (const path of ['notes/theirs', 'notes/gone', 'cards/gone']) {
    expect((await bo.get(`${path}/history`)).items).not.toEqual([])
    expect((await bo.delete(`${path}/history`)).status).toBeLessThan(300)
  }
  expect((await bo.get('_/trash')).items).toEqual([])
  expect((await bo.get('notes/theirs/history')).items).toEqual([])
})

test.each(['notes', 'cards'])(
  'one of the %s that has gone to another tenant is out of reach of its old history',
  async (name) => {
    const { changeId } = await ann.patch(`${name}/mine`, {
      name: 'Renamed',
      ...(name === 'notes' ? { pay: 1 } : { note: 'mine' }),
    })
    await handOver(name, 'mine')
    for (const next of [
      () => bo.patch(`${name}/mine`, { name: 'Private too' }),
      () => bo.delete(`${name}/mine`),
    ]) {
      await next()
      const before = await bosData()
      for (const verb of ['undo', 'restore'])
        expect((await ann.post(`_/changes/${changeId}/${verb}`)).text).not.toContain('Private')
      expect((await ann.delete(`${name}/mine/history`)).status).toBe(403)
      expect(await bosData()).toEqual(before)
      expect((await ann.get(`${name}/mine`)).status).toBe(404)
    }
  },
)

test("a bulk change that has written nothing yet is not another tenant's to see or cancel", async () => {
  const hook = new EventEmitter()
  const reached = once(hook, 'reached')
  beforeSave = () => (hook.emit('reached'), once(hook, 'go'))
  const running = bo.post('_/bulk/notes', { ids: ['theirs'], patch: { name: 'Private too' } })
  onTestFinished(async () => {
    beforeSave = undefined
    hook.emit('go')
    await running
  })
  await reached
  const [{ changeId, state }] = (await bo.get('_/changes')).items
  expect(state).toBe('running')
  expect((await ann.get('_/changes')).items).toEqual([])
  expect((await ann.post(`_/changes/${changeId}/cancel`)).status).toBe(404)
})

test('a repeat is not answered to someone who has left the tenant', async () => {
  const send = () => ann.patch('notes/mine', { pay: 1 }, { headers: { 'idempotency-key': 'once' } })
  await send()
  expect((await send()).item).toMatchObject({ name: 'Mine' })
  annsTenant = 'c'
  expect((await send()).status).toBe(403)
})

test("live updates tell only of the listener's tenant, as it is at the time", async () => {
  await notes().insertOne({ _id: 'next', tenant: 'c' })
  const headers = { authorization: `Bearer ${ADMIN_TOKEN}`, 'x-user-id': 'ann' }
  const { body } = await app.handler.fetch(new Request('http://localhost/api/_/live/notes', { headers }))
  const leave = new AbortController()
  onTestFinished(() => leave.abort())
  let said = ''
  body
    ?.pipeThrough(new TextDecoderStream())
    .pipeTo(new WritableStream({ write: (text) => void (said += text) }), { signal: leave.signal })
    .catch(() => 'left')
  const hearAfter = async (others: string, own: string) => {
    said = ''
    for (const _id of [others, own]) await notes().updateOne({ _id }, { $inc: { pay: 1 } })
    await vi.waitFor(() => expect(said).toContain(`"${own}"`), { timeout: 15_000 })
    return said
  }
  expect(await hearAfter('theirs', 'mine')).not.toMatch(/theirs|Private|gone|next/)
  annsTenant = 'c'
  expect(await hearAfter('mine', 'next')).not.toContain('mine')
})
