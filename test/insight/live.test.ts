import { afterEach, expect, onTestFinished, test, vi } from 'vitest'
import { createApiKey } from '../../lib/auth/api-keys.ts'
import { ADMIN_TOKEN, startApp, type App } from '../harness.ts'
import { freshDatabaseUri, startStandalone } from '../support/mongod.ts'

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
  const sink = new WritableStream({
    write(text) {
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
  const { key } = await createApiKey(app.auth, { name: 'screen', roles: ['clerk'] }, 'test')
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

test('a standalone server has no stream to offer', async () => {
  const standalone = await startStandalone()
  onTestFinished(() => standalone.stop())
  await start({ uri: freshDatabaseUri(standalone.uri) })
  expect((await connect()).status).toBe(204)
})
