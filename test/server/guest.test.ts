import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { afterAll, beforeAll, expect, inject, onTestFinished, test, vi } from 'vitest'
import { Fieldbook } from '../../lib/server/fieldbook.ts'
import { releases } from '../models/versions.ts'
import { adminToken, makeFolder, root, runCli } from '../support/cli.ts'
import { freshDatabaseUri, startSecuredSet } from '../support/mongod.ts'

const freshUri = () => freshDatabaseUri(inject('mongoUri'))

function mount(config) {
  const fieldbook = new Fieldbook(config)
  onTestFinished(() => fieldbook.close())
  async function ask(method: string, path: string, body?: object) {
    const headers = { authorization: `Bearer ${adminToken}`, 'content-type': 'application/json' }
    const request = new Request(`http://localhost/api/${path}`, {
      method,
      headers,
      body: JSON.stringify(body),
    })
    const reply = await fieldbook.fetch(request)
    return { status: reply.status, ...(await reply.json()) }
  }
  return { fieldbook, ask }
}

let secured

beforeAll(async () => {
  secured = await startSecuredSet()
  vi.stubEnv('FIELDBOOK_ADMIN_TOKEN', adminToken)
  vi.stubEnv('FIELDBOOK_LOG_LEVEL', 'silent')
  vi.stubEnv('MONGODB_URI', freshUri())
})

afterAll(() => secured.stop())

function hostMongoose(library = releases.at(-1)[1]) {
  const mongoose = new library.Mongoose()
  onTestFinished(() => mongoose.disconnect())
  const register = () => mongoose.model('Note', new mongoose.Schema({ text: { type: String, index: true } }))
  return { mongoose, register }
}

test.each(releases)(
  'on Mongoose %s, the host’s options say where the database is, and who signs in',
  async (_, library) => {
    const { mongoose, register } = hostMongoose(library)
    const Note = register()
    const { ask } = mount({ models: [Note], domain: { tags: { schema: { name: 'string' } } } })
    const dbName = new URL(freshUri()).pathname.slice(1)
    const { host, username: user, password: pass } = new URL(secured.uri)
    await mongoose.connect(`mongodb://${host}`, {
      user,
      pass,
      dbName,
      authSource: 'admin',
      replicaSet: 'test',
    })
    expect(await ask('POST', 'notes', { text: 'hello' })).toMatchObject({ status: 201 })
    expect(await Note.distinct('text')).toEqual(['hello'])
  },
)

test('a host may connect and register models late, and keeps its connection and its index builds', async () => {
  const { mongoose, register } = hostMongoose()
  const { fieldbook, ask } = mount({ models: [mongoose], domain: { tags: { schema: { name: 'string' } } } })
  const Tag = fieldbook.model('tags')
  const Note = register()
  expect(await ask('GET', 'notes')).toMatchObject({
    status: 503,
    _error: expect.stringContaining('Mongoose is not connected'),
  })
  expect(mongoose.connection.readyState).toBe(0)

  const waiting = ask('GET', 'notes')
  await mongoose.connect(freshUri())
  expect(await waiting).toMatchObject({ status: 200 })
  expect(await Tag.countDocuments()).toBe(0)
  expect(Note.schema.options.autoIndex).not.toBe(false)
  await fieldbook.close()
  await Note.init()
  expect(await Note.collection.indexExists('text_1')).toBe(true)
})

test('a config with a database connects models that nobody has, but none that the host has closed', async () => {
  const { mongoose, register } = hostMongoose()
  const database = freshUri()
  const Note = register()
  const { fieldbook, ask } = mount({ models: [Note], database })
  expect(await ask('POST', 'notes', { text: 'hello' })).toMatchObject({ status: 201 })
  await fieldbook.close()
  await mongoose.connect(database)
  await fieldbook.ready()
  await mongoose.disconnect()
  expect(await ask('GET', 'notes')).toMatchObject({ status: 503 })
  await mongoose.connect(database)
  expect(await ask('GET', 'notes')).toMatchObject({ status: 200, _items: [{ text: 'hello' }] })
})

test('a host is left as it was, outlives the failures of Fieldbook, and ends without closing it', async () => {
  const folder = makeFolder({
    '.env': 'FROM_THE_FILE=1',
    'host.cjs': `
      const { once } = require('node:events')
      const load = require('node:module').createRequire(${JSON.stringify(pathToFileURL(join(root, 'package.json')))})
      const mongoose = load('mongoose8')
      const Log = mongoose.model('Log', new mongoose.Schema({ text: String }))
      const schema = new mongoose.Schema({ _id: String, text: String })
      schema.post('save', async ({ text }) => void (await Log.create({ text })))
      const Note = mongoose.model('Note', schema)

      const listeners = (emitter) => emitter.eventNames().map((name) => [String(name), emitter.listenerCount(name)]).sort()
      const names = [...Object.getOwnPropertyNames(globalThis)]
      const members = (holder) => Object.values(Object.getOwnPropertyDescriptors(holder)).map(({ value }) => value)
      const globals = () => [
        ...names.map((name) => globalThis[name]),
        ...[console, Error, Promise, Object.prototype, Array.prototype, BigInt.prototype, JSON].flatMap(members),
      ]
      const snapshot = () => ({ env: { ...process.env }, listeners: [process, process.stdout, process.stderr].map(listeners) })

      async function main() {
        const [globalsBefore, before] = [globals(), snapshot()]
        const { Fieldbook } = load('fieldbook')
        const fieldbook = new Fieldbook({ basePath: '/admin', models: [mongoose] })
        const loaded = Object.keys(require.cache).filter((file) => /node_modules.(mongoose|pino|mongodb-memory.*).index/.test(file) ||
          file === load.resolve('mongodb'))
        const hangingUp = require('node:net').createServer((socket) => socket.destroy()).unref()
        await once(hangingUp.listen(0, '127.0.0.1'), 'listening')
        const away = new Fieldbook({ basePath: '/away', database: 'mongodb://127.0.0.1:' + hangingUp.address().port + '/shop' })
        const server = require('node:http').createServer((req, res) =>
          fieldbook.handler(req, res, () => away.handler(req, res)))
        await once(server.listen(0, '127.0.0.1'), 'listening')
        await mongoose.connect(process.env.HOST_DATABASE)
        await Note.create({ _id: 'one', text: 'first' })
        const ask = async (method, path, body) => {
          const headers = { authorization: 'Bearer ' + process.env.FIELDBOOK_ADMIN_TOKEN, 'content-type': 'application/json' }
          const url = 'http://127.0.0.1:' + server.address().port + path
          const reply = await fetch(url, { method, headers, body: JSON.stringify(body), redirect: 'manual' })
          await reply.text()
          return reply.status
        }
        const statuses = await Promise.all([
          ask('GET', '/away/api/notes'),
          ask('PATCH', '/admin/api/notes/one', { text: 'second' }),
          ask('GET', '/admin/collections/notes'),
        ])
        await Log.create({ text: 'by the host' })
        const logged = await mongoose.connection.collection('fieldbook_changes').countDocuments({ collection: 'logs' })
        const replaced = globals().filter((one, place) => !Object.is(one, globalsBefore[place])).map(String)
        const added = Object.getOwnPropertyNames(globalThis).filter((name) => !names.includes(name))
        console.error('SEEN', JSON.stringify({ before, after: snapshot(), loaded, statuses, logged, replaced, added }))
        server.close()
        await mongoose.disconnect()
      }
      main()`,
  })
  onTestFinished(folder.remove)
  const env = {
    PORT: '\\\\.\\pipe\\host',
    DATABASE: 'shop',
    MONGODB_URI: undefined,
    HOST_DATABASE: freshUri(),
  }
  const { code, stderr } = await runCli([], { script: 'host.cjs', cwd: folder.path, env })
  expect(code, stderr).toBe(0)
  const { before, after, ...seen } = JSON.parse(/SEEN (.*)/.exec(stderr)[1])
  expect(after).toEqual(before)
  expect(seen).toEqual({
    loaded: [],
    statuses: [503, 200, 200],
    logged: 1,
    replaced: [],
    // All copies of zod share these, and make them only if no other has.
    added: ['__zod_globalConfig', '__zod_globalRegistry'],
  })
})
