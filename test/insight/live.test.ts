import { Binary, Decimal128, Double, Long } from 'mongodb'
import { afterEach, expect, onTestFinished, test, vi } from 'vitest'
import { createApiKey } from '../../lib/auth/api-keys.ts'
import { ADMIN_TOKEN, startApp, type App } from '../harness.ts'
import {
  freshDatabaseUri,
  runAsAdmin,
  startReplicaSet,
  startSecuredSet,
  startStandalone,
} from '../support/mongod.ts'

const hidingCost = { fieldsTreatment: 'blacklist', fields: ['cost'] }
const config = {
  domain: { notes: { schema: { _id: 'string', text: 'string', cost: 'number', open: 'boolean' } } },
  roleTypes: [
    { name: 'clerk', docPermissions: { notes: { query: hidingCost, rows: { open: true } } } },
    { name: 'outsider', docPermissions: {} },
  ],
}
const patiently = { timeout: 15_000 }

let app: App
let notes
async function start(options = {}) {
  app = await startApp(config, options)
  notes = app.db.collection('notes')
}
afterEach(() => app.close())

async function connect(headers = {}) {
  const response = await app.handler.fetch(
    new Request('http://localhost/api/_/live/notes', {
      headers: { authorization: `Bearer ${ADMIN_TOKEN}`, ...headers },
    }),
  )
  const leave = new AbortController()
  const heard: (string | null)[] = []
  let said = ''
  const sink = new WritableStream({
    write(text) {
      said += text
      for (const [, data] of text.matchAll(/^data: (.*)$/gm)) heard.push(...(JSON.parse(data).keys ?? [null]))
    },
  })
  const ended = response.body
    ?.pipeThrough(new TextDecoderStream())
    .pipeTo(sink, { signal: leave.signal })
    .catch(() => 'left')
  return {
    status: response.status,
    ended,
    said: () => said,
    leave: () => leave.abort(),
    /** Everything heard since the last call, up to this key. */
    async until(key) {
      await vi.waitFor(() => expect(heard).toContain(key), patiently)
      return heard.splice(0)
    },
  }
}

async function openStreams() {
  const own = { 'cursor.originatingCommand.$db': app.db.databaseName, 'cursor.tailable': true }
  const operations = app.runtime.store.client
    .db('admin')
    .aggregate([{ $currentOp: { idleCursors: true } }, { $match: own }])
  return new Set((await operations.toArray()).map(({ cursor }) => String(cursor.cursorId))).size
}

test('viewers share one change stream, which closes when the last leaves', async () => {
  await start()
  await notes.insertOne({ _id: 'just before' })
  const viewers = [await connect(), await connect()]
  for (const viewer of viewers) await viewer.until('just before')
  await notes.deleteOne({ _id: 'just before' })
  for (const viewer of viewers) expect(await viewer.until('just before')).toEqual(['just before'])
  await vi.waitFor(async () => expect(await openStreams()).toBe(1), patiently)
  for (const viewer of viewers) viewer.leave()
  await vi.waitFor(async () => expect(await openStreams()).toBe(0), patiently)
})

test('a role hears only of its own rows and fields, and of a row that leaves', async () => {
  await start()
  await notes.insertMany([
    { _id: 'shut', open: false },
    { _id: 'a', open: true },
    { _id: 'b', open: true },
  ])
  const clerk = await connect({ 'x-jsonotron-rolenames': 'clerk' })
  expect(await clerk.until('b')).toEqual(['a', 'b'])
  await notes.updateOne({ _id: 'shut' }, { $set: { text: 'x' } })
  await notes.deleteOne({ _id: 'shut' })
  await notes.updateOne({ _id: 'a' }, { $set: { cost: 1, undeclared: 1 } })
  await notes.updateOne({ _id: 'b' }, { $set: { text: 'x' } })
  expect(await clerk.until('b')).toEqual(['b'])
  await notes.updateOne({ _id: 'a' }, { $set: { open: false } })
  expect(await clerk.until(null)).toEqual([null])
  clerk.leave()
  expect((await connect({ 'x-jsonotron-rolenames': 'outsider' })).status).toBe(403)
})

test('it ends when the key is revoked, and when the server closes', async () => {
  await start()
  const { key } = await createApiKey(
    app.auth,
    { name: 'screen', roles: ['clerk'] },
    { id: 'test', name: 'Test', kind: 'token', roles: [] },
  )
  const [byKey, byToken] = [await connect({ authorization: `Bearer ${key}` }), await connect()]
  await notes.insertOne({ _id: 'first', open: false })
  await byToken.until('first')
  await app.delete(`_/keys/${(await app.get('_/keys')).items[0].id}`)
  await expect(byKey.ended).resolves.toBeUndefined()

  const second = await startApp(config, { uri: app.uri })
  const owner = app
  app = second
  const last = await connect()
  await notes.insertOne({ _id: 'second' })
  await last.until('second')
  await second.close()
  await expect(last.ended).resolves.toBeUndefined()
  byToken.leave()
  app = owner
})

const replacements = {
  dropped: () => notes.drop(),
  renamed: () => notes.rename('old_notes'),
  'replaced by $out': () => notes.aggregate([{ $out: 'notes' }]).toArray(),
  'dropped with its database': () => app.db.dropDatabase(),
}

test.each(Object.keys(replacements))('a collection that is %s is told of, and watched on', async (way) => {
  await start()
  await notes.insertOne({ _id: 'before', open: true })
  const viewers = [await connect(), await connect({ 'x-jsonotron-rolenames': 'clerk' })]
  for (const viewer of viewers) await viewer.until('before')
  await replacements[way]()
  for (const viewer of viewers) expect(await viewer.until(null)).not.toContain('before')
  await notes.insertOne({ _id: 'after' })
  await viewers[0].until('after')
  for (const viewer of viewers) viewer.leave()
})

test('an event of over 16 MB is told as a change to anything, and the stream goes on', async () => {
  await start()
  // An event spells out the whole path of each member that changed.
  const name = 'long'.repeat(250)
  const members = (n: number) =>
    Object.fromEntries(Array.from({ length: 18_000 }, (_, index) => [`k${index}`, n]))
  const padding = 'x'.repeat(500_000)
  await notes.insertOne({ _id: 'wide', [name]: { padding, ...members(1) } })
  const viewer = await connect()
  await viewer.until('wide')
  await notes.updateOne({ _id: 'wide' }, [
    { $replaceWith: { $literal: { [name]: { padding, ...members(2) } } } },
  ])
  await viewer.until(null)
  await notes.insertOne({ _id: 'after' })
  await viewer.until('after')
  viewer.leave()
})

test('so is the loss of its place in the oplog', async () => {
  const set = await startReplicaSet(1, { flags: ['--setParameter', 'enableTestCommands=1'] })
  onTestFinished(() => set.stop())
  await start({ uri: freshDatabaseUri(set.uri) })
  const viewer = await connect()
  await notes.insertOne({ _id: 'before' })
  await viewer.until('before')
  const historyLost = { failCommands: ['getMore'], errorCode: 286 }
  await runAsAdmin(set.uri, { configureFailPoint: 'failCommand', mode: { times: 1 }, data: historyLost })
  await viewer.until(null)
  await notes.insertOne({ _id: 'after' })
  await viewer.until('after')
  viewer.leave()
})

test('keys are those of the list, whatever the type of the id', async () => {
  await start()
  const ids = [
    new Double(1),
    Long.fromInt(2),
    new Decimal128('3'),
    { a: new Double(4) },
    new Binary(Buffer.from('5')),
    '6%',
  ]
  await notes.insertMany([...ids, 'last'].map((_id) => ({ _id })))
  const viewer = await connect()
  const { body } = await app.get('notes', { display: true })
  expect((await viewer.until('last')).sort()).toEqual(body._display.map(({ key }) => key).sort())
  viewer.leave()
})

async function expectToPoll() {
  const viewer = await connect()
  await viewer.ended
  expect(viewer.said()).toMatch(/retry: 15000\n\n$/)
}

test.each([{ viewOn: 'others', pipeline: [] }, { timeseries: { timeField: 'at' } }])(
  'the client is asked to poll a collection made with %j',
  async (options) => {
    await start()
    await notes.drop()
    await app.db.createCollection('notes', options)
    await expectToPoll()
  },
)

test('a user who may watch only the collection hears of it, and one who may not is asked to poll', async () => {
  const set = await startSecuredSet()
  onTestFinished(() => set.stop())
  const uri = freshDatabaseUri(set.uri)
  const db = new URL(uri).pathname.slice(1)
  const actions = [
    'find',
    'insert',
    'update',
    'remove',
    'createCollection',
    'createIndex',
    'listCollections',
    'listIndexes',
  ]
  const unwatching = { resource: { db, collection: '' }, actions }
  await start({ uri: await set.addUser(uri, [], [unwatching]) })
  await expectToPoll()
  await app.close()

  const watching = { resource: { db, collection: 'notes' }, actions: ['changeStream'] }
  await start({ uri: await set.addUser(uri, [], [unwatching, watching]) })
  const viewer = await connect()
  await notes.insertOne({ _id: 'heard' })
  await viewer.until('heard')
  viewer.leave()
})

test('a standalone server has no stream to offer', async () => {
  const standalone = await startStandalone()
  onTestFinished(() => standalone.stop())
  await start({ uri: freshDatabaseUri(standalone.uri) })
  expect((await connect()).status).toBe(204)
})
