import { once } from 'node:events'
import { existsSync, readFileSync } from 'node:fs'
import { createServer } from 'node:net'
import { join } from 'node:path'
import { MongoClient } from 'mongodb'
import { describe, expect, inject, onTestFinished, test } from 'vitest'
import { freePort, isListening } from '../../lib/server/mongod/ports.ts'
import { makeFolder, requester, runCli, startServer } from '../support/cli.ts'
import { freshDatabaseUri } from '../support/mongod.ts'

const notes = `{ notes: { resourceMethods: ['GET', 'POST'], schema: { text: 'string' } } }`
const notesConfig = { 'fieldbook.config.mjs': `export default { domain: ${notes} }` }

function folderWith(files = {}) {
  const folder = makeFolder(files)
  onTestFinished(folder.remove)
  return folder.path
}

async function serveIn(cwd, flags = [], env = {}) {
  const server = await startServer(flags, { cwd, env })
  onTestFinished(async () => void (await server.stop()))
  return server
}

function openDb(uri) {
  const client = new MongoClient(uri)
  onTestFinished(() =>
    client
      .db()
      .dropDatabase()
      .then(() => client.close()),
  )
  return client.db()
}

function expectPlainFailure({ code, stderr }, message) {
  expect(stderr).toMatch(message)
  expect(stderr).not.toMatch(/node_modules|s3cret/)
  expect(code).toBe(1)
}

describe('a start that cannot work says why', () => {
  test.each([
    ['a missing config', {}, ['--config', 'nowhere.ts'], /There is no config file at .*nowhere\.ts/],
    [
      'a config that does not parse',
      { 'fieldbook.config.ts': 'export default {' },
      [],
      /config\.ts could not be loaded/,
    ],
    [
      'a config that throws',
      { 'fieldbook.config.ts': '\nthrow new Error("Oops")' },
      [],
      /Oops\n.*config\.ts:2/,
    ],
    [
      'mistakes in a config',
      { 'fieldbook.config.js': 'export default { titel: 1, port: "x" }' },
      [],
      /(?=.*titel)(?=.*port)/s,
    ],
    ['a base path that is none', {}, ['--base-path', 'admin'], /must be a path such as \/admin/],
    [
      'a public address outside the base path',
      { 'fieldbook.config.js': 'export default { auth: { publicUrl: "https://shop.example/admin" } }' },
      ['--base-path', '/office'],
      /auth\.publicUrl ends in \/admin, but the base path is \/office/,
    ],
    ['a port that is none', {}, ['--port', '70000'], /whole number from 0 to 65535/],
    [
      'a short admin token',
      { '.env': 'FIELDBOOK_ADMIN_TOKEN=s3cret' },
      [],
      /FIELDBOOK_ADMIN_TOKEN must have 24/,
    ],
    ['a URI that is none', {}, ['--database', 'postgres://ann:s3cret@127.0.0.1'], /URI is not valid/],
    ['an empty flag', {}, ['--database', ''], /--database is empty/],
    ['the demo on a database', {}, ['--demo', '--database', 'x'], /cannot be used with/],
  ])('%s', async (_, files, flags, message) => {
    const env = { PORT: '0', FIELDBOOK_ADMIN_TOKEN: undefined }
    expectPlainFailure(await runCli(['serve', ...flags], { cwd: folderWith(files), env }), message)
  })

  test('a busy port', async () => {
    const other = createServer().listen(0, '127.0.0.1')
    await once(other, 'listening')
    onTestFinished(() => void other.close())
    const cwd = folderWith(notesConfig)
    expectPlainFailure(
      await runCli(['serve', '--port', String(other.address().port)], { cwd }),
      /Port \d+ is already in use/,
    )
    expect(existsSync(join(cwd, '.fieldbook'))).toBe(false)
  })

  test('a database that is not there', async () => {
    const uri = `mongodb://ann:s3cret@127.0.0.1:${await freePort()}/shop`
    const result = await runCli(['serve', '--port', '0', '--database', uri], { cwd: folderWith(notesConfig) })
    expectPlainFailure(result, /The database at 127\.0\.0\.1:\d+ cannot be reached/)
  })

  test('a wrong password', async () => {
    const uri = freshDatabaseUri(inject('mongoUri')).replace('//', '//ann:s3cret@')
    const result = await runCli(['serve', '--port', '0', '--database', uri], { cwd: folderWith(notesConfig) })
    expectPlainFailure(result, /refused the name or password/)
  })
})

test.each(['check', 'backup shop.backup'])(
  '"%s" in the wrong folder does not fall back on the demo',
  async (line) => {
    expectPlainFailure(
      await runCli(line.split(' '), { cwd: folderWith() }),
      /There is no (config|fieldbook\.config)/,
    )
  },
)

test('a flag beats the environment, which beats .env, which beats the config', async () => {
  const [flagUri, fileUri, configUri] = [0, 1, 2].map(() => freshDatabaseUri(inject('mongoUri')))
  const port = await freePort()
  const cwd = folderWith({
    'fieldbook.config.mjs': `export default { port: 1, database: '${configUri}', domain: ${notes} }`,
    '.env': `PORT=2\nDATABASE=${fileUri}`,
  })
  await openDb(fileUri).collection('notes').insertOne({ text: 'from .env' })
  await openDb(flagUri).collection('notes').insertOne({ text: 'from the flag' })

  const byEnvironment = await serveIn(cwd, [], { PORT: String(port) })
  expect(byEnvironment.url).toBe(`http://127.0.0.1:${port}`)
  expect((await byEnvironment.request('GET', '/api/notes')).body._items).toMatchObject([
    { text: 'from .env' },
  ])

  const flags = ['--port', '0', '--database', flagUri, '--read-only']
  const byFlags = await serveIn(cwd, flags, { PORT: String(port), MONGODB_URI: fileUri })
  expect((await byFlags.request('GET', '/api/notes')).body._items).toMatchObject([{ text: 'from the flag' }])
  expect((await byFlags.request('POST', '/api/notes', { text: 'x' })).status).toBe(403)
})

test('a database without a config is read-only unless writes are allowed', async () => {
  const uri = freshDatabaseUri(inject('mongoUri'))
  await openDb(uri).collection('birds').insertOne({ name: 'Wren' })
  const servers = await Promise.all(
    [[], ['--allow-writes']].map((flags) => serveIn(folderWith(), ['--database', uri, ...flags])),
  )
  expect((await servers[0].request('GET', '/api/birds')).body._items).toMatchObject([{ name: 'Wren' }])
  expect((await servers[0].request('POST', '/api/birds', { name: 'Rook' })).status).toBe(403)
  expect((await servers[1].request('POST', '/api/birds', { name: 'Rook' })).status).toBe(201)
})

test('the demo leaves the database in the environment alone', { timeout: 90_000 }, async () => {
  const uri = freshDatabaseUri(inject('mongoUri'))
  const demo = await serveIn(folderWith(notesConfig), ['--demo'], { MONGODB_URI: uri })
  expect((await demo.request('GET', '/api/orders')).body._meta.total).toBeGreaterThan(100)
  expect(await openDb(uri).listCollections().toArray()).toEqual([])
})

test(
  'the embedded database: locked, backed up while serving, and found again after kill -9',
  { timeout: 120_000 },
  async () => {
    const cwd = folderWith(notesConfig)
    const mongodPort = () => JSON.parse(readFileSync(join(cwd, '.fieldbook/owner.json'), 'utf8')).port
    const user = { email: 'ann@example.com', password: 'correct horse battery staple' }
    const first = await serveIn(cwd)
    const [, token] = await first.printed(/one-time link: \S+#set-up=(\S+)/)
    expect((await requester(first.url, {})('POST', '/api/_/auth/set-up', { token, ...user })).status).toBe(
      200,
    )
    const { _item: note } = (await first.request('POST', '/api/notes', { text: 'kept' })).body
    const history = (await first.request('GET', `/api/notes/${note._id}/history`)).body._items
    expect(history).toHaveLength(1)

    expectPlainFailure(await runCli(['serve', '--port', '0'], { cwd }), /locked by another Fieldbook/)
    expect((await runCli(['backup', 'all.backup'], { cwd })).stdout).toMatch(/^Saved \d+ documents/)

    await first.stop('SIGKILL')
    await expect.poll(() => isListening(mongodPort()), { timeout: 20_000 }).toBe(false)
    const second = await serveIn(cwd)
    expect((await second.request('GET', '/api/notes')).body._items).toEqual([note])
    expect((await second.stop('SIGINT')).code).toBe(0)
    expect(await isListening(mongodPort())).toBe(false)

    const elsewhere = ['--database', freshDatabaseUri(inject('mongoUri'))]
    expect((await runCli(['restore', 'all.backup', ...elsewhere], { cwd })).stdout).toMatch(
      /^Restored \d+ documents/,
    )
    const restored = await serveIn(cwd, elsewhere)
    expect((await restored.request('GET', '/api/notes')).body._items).toEqual([note])
    expect((await restored.request('GET', `/api/notes/${note._id}/history`)).body._items).toEqual(history)
    expect((await requester(restored.url, {})('POST', '/api/_/auth/sign-in', user)).status).toBe(200)
  },
)
