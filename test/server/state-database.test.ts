import { join } from 'node:path'
import { MongoClient } from 'mongodb'
import { Mongoose } from 'mongoose'
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { restore } from '../../lib/server/backup/restore.ts'
import { startApp } from '../harness.ts'
import { expectEverydayWork } from '../long/deployments/everyday-work.ts'
import { makeFolder, requester, runCli, startServer } from '../support/cli.ts'
import { freshDatabaseUri, runAsAdmin, startSecuredSet, startStandalone } from '../support/mongod.ts'

const failPoints = ['--setParameter', 'enableTestCommands=1']
const user = { email: 'ann@example.com', password: 'correct horse battery staple' }
const firstAdmin = { FIELDBOOK_ADMIN_EMAIL: user.email, FIELDBOOK_ADMIN_PASSWORD: user.password }
let set, standalone

beforeAll(async () => {
  ;[set, standalone] = await Promise.all([startSecuredSet(failPoints), startStandalone(failPoints)])
})
afterAll(() => Promise.all([set.stop(), standalone.stop()]))

function open(uri: string) {
  const client = new MongoClient(uri)
  onTestFinished(() => client.close())
  return client.db()
}

const namesIn = async (uri: string) =>
  (await open(uri).listCollections().toArray()).map(({ name }) => name).sort()
const nameOf = (uri: string) => new URL(uri).pathname.slice(1)

/** Each save of a bird also writes a sighting. */
function birds(mongoose = new Mongoose()) {
  const Sighting = mongoose.model('Sighting', new mongoose.Schema({ name: String }))
  const schema = new mongoose.Schema({ name: { type: String, index: true } })
  schema.post('save', ({ name }) => Sighting.create({ name }))
  return { models: [mongoose.model('Bird', schema), Sighting] }
}

async function start(uri: string, stateUri?: string, config = birds()) {
  const app = await startApp(config, { uri, stateUri })
  onTestFinished(app.close)
  return app
}

/** The command line on a database without a config, in a folder of its own. */
function commandLine(uri: string, stateUri?: string) {
  const folder = makeFolder()
  onTestFinished(folder.remove)
  const flags = ['--database', uri, ...(stateUri ? ['--state-database', stateUri] : [])]
  return {
    folder: folder.path,
    run: (...args: string[]) => runCli([...args, ...flags], { cwd: folder.path }),
    async serve() {
      const server = await startServer([...flags, '--allow-writes'], { cwd: folder.path, env: firstAdmin })
      onTestFinished(async () => void (await server.stop()))
      return server
    },
  }
}

/** Makes this write, and gives the commands that wrote in each database. */
async function profile(uris: string[], write: () => Promise<unknown>) {
  const databases = uris.map(open)
  for (const db of databases) await db.command({ profile: 2 })
  await write()
  const writes = { op: { $in: ['insert', 'update', 'command'] } }
  return Promise.all(databases.map((db) => db.collection('system.profile').find(writes).toArray()))
}

test(
  'after everyday work, nothing of Fieldbook’s is in the team’s database',
  { timeout: 120_000 },
  async () => {
    const [uri, stateUri] = [freshDatabaseUri(set.uri), freshDatabaseUri(standalone.uri)]
    await expectEverydayWork(await set.addUser(uri, ['readWrite']), stateUri)
    expect(await namesIn(uri)).toEqual(['birds'])
    expect(await namesIn(stateUri)).toEqual(expect.arrayContaining(['fieldbook_changes', 'fieldbook_users']))
  },
)

describe('a write and its history', () => {
  const respelled = (uri) =>
    uri.replace('127.0.0.1', 'localhost').replace('replicaSet=test', 'directConnection=true')

  test.for([
    ['share a transaction on one cluster, however its host is spelled', true, (uri) => uri],
    [
      'take two steps if the team’s user may not write the state',
      false,
      (uri) => set.addUser(uri, ['readWrite']),
    ],
  ] as const)('%s', async ([, isShared, asUser]) => {
    const [uri, stateUri] = [freshDatabaseUri(set.uri), freshDatabaseUri(set.uri)]
    const app = await start(await asUser(uri), respelled(stateUri))
    const { item } = await app.post('sightings', { name: 'Wren' })
    let edit
    const [commands] = await profile([stateUri], async () => {
      edit = await app.patch(`sightings/${item._id}`, { name: 'Rook' })
    })
    const inserts = commands.filter(({ command }) => command.insert === 'fieldbook_changes')
    expect(inserts.map(({ command }) => command.autocommit === false)).toEqual([isShared])
    expect((await app.post(`_/changes/${edit.changeId}/undo`)).status).toBe(200)
    expect((await app.get(`sightings/${item._id}`)).item.name).toBe('Wren')
    expect((await namesIn(uri)).filter((name) => name.startsWith('fieldbook_'))).toEqual([])
  })

  test('on two servers, each wait for the disk, as do a hook’s write and an idempotency key', async () => {
    const uri = freshDatabaseUri(standalone.uri)
    // A database of the same name on another server is another database.
    const stateUri = set.uri.replace('/?', `/${nameOf(uri)}?`)
    const app = await start(uri, stateUri)
    const create = () => app.post('birds', { name: 'Wren' }, { headers: { 'idempotency-key': 'once' } })
    let created
    const commands = (await profile([uri, stateUri], async () => (created = await create()))).flat()
    const inserts = commands.filter(({ command }) => command.insert).map(({ command }) => command)
    expect(inserts.map(({ insert, writeConcern }) => [insert, writeConcern])).toEqual(
      ['birds', 'sightings', 'fieldbook_changes', 'fieldbook_changes'].map((name) => [
        name,
        { w: 'majority', j: true },
      ]),
    )
    expect((await create()).body).toEqual(created.body)
    expect((await app.post(`_/changes/${created.changeId}/undo`)).status).toBe(200)
    expect([(await app.get('birds')).items, (await app.get('sightings')).items]).toEqual([[], []])
  })

  test(
    'agree after Fieldbook and the state’s server are killed between them',
    { timeout: 90_000 },
    async () => {
      const [uri, stateUri] = [freshDatabaseUri(set.uri), freshDatabaseUri(standalone.uri)]
      const [documents, history] = [
        open(uri).collection<any>('birds'),
        open(stateUri).collection('fieldbook_changes'),
      ]
      await documents.insertMany([
        { _id: 'made', name: 'Wren' },
        { _id: 'lost', name: 'Wren' },
      ])
      const cli = commandLine(uri, stateUri)
      const server = await cli.serve()
      // One write is announced and never made. The other is made and never confirmed.
      const stall = (command: string, more = {}) => ({
        configureFailPoint: 'failCommand',
        mode: 'alwaysOn',
        data: { failCommands: [command], appName: 'fieldbook', ...more },
      })
      await runAsAdmin(set.uri, stall('findAndModify', { closeConnection: true }))
      expect((await server.request('PATCH', '/api/birds/lost', { name: 'Rook' })).status).toBe(503)
      await runAsAdmin(set.uri, { configureFailPoint: 'failCommand', mode: 'off' })
      await runAsAdmin(standalone.uri, stall('update', { blockConnection: true, blockTimeMS: 60_000 }))
      server.request('PATCH', '/api/birds/made', { name: 'Rook' }).catch(() => undefined)
      await expect.poll(() => documents.countDocuments({ name: 'Rook' }), { timeout: 20_000 }).toBe(1)
      await Promise.all([server.stop('SIGKILL'), standalone.kill()])
      await standalone.restart()
      expect(await history.countDocuments({ pending: true })).toBe(2)

      const { request } = await cli.serve()
      expect((await request('GET', '/api/birds/lost/history')).body._items).toEqual([])
      const [entry] = (await request('GET', '/api/birds/made/history')).body._items
      expect((await request('POST', `/api/_/changes/${entry.changeId}/undo`)).status).toBe(200)
      expect(await documents.distinct('name')).toEqual(['Wren'])

      await standalone.kill()
      const replies = [request('GET', '/api/_/status'), request('PATCH', '/api/birds/made', { name: 'Jay' })]
      const statuses = (await Promise.all(replies)).map(({ status }) => status)
      await standalone.restart()
      expect([statuses, await documents.distinct('name')]).toEqual([[503, 503], ['Wren']])
      await expect
        .poll(async () => (await request('GET', '/api/_/status')).status, { timeout: 20_000 })
        .toBe(200)
    },
  )
})

describe('a state database', () => {
  test('refuses another database, until it is told that this one has moved', async () => {
    const [uri, stateUri] = [freshDatabaseUri(set.uri), freshDatabaseUri(set.uri)]
    const { changeId } = await (await start(uri, stateUri)).post('birds', { name: 'Wren' })
    const sameName = `${standalone.uri}${nameOf(uri)}`
    for (const other of [freshDatabaseUri(set.uri), sameName])
      await expect(start(other, stateUri)).rejects.toThrow(
        `belong to the database "${nameOf(uri)}" at 127.0.0.1`,
      )
    await expect(start(stateUri)).rejects.toThrow('fieldbook state rebind')

    expect((await commandLine(sameName, stateUri).run('state', 'rebind')).code).toBe(0)
    expect((await (await start(sameName, stateUri)).get(`_/changes/${changeId}`)).status).toBe(200)
    await expect(start(uri, stateUri)).rejects.toThrow('belong to the database')
  })

  test('refuses other collections at the same address, as behind a tunnel', async () => {
    const [uri, stateUri] = [freshDatabaseUri(set.uri), freshDatabaseUri(set.uri)]
    const db = open(uri)
    await db.createCollection('birds')
    await start(uri, stateUri)
    await db.dropCollection('birds')
    await db.createCollection('birds')
    await expect(start(uri, stateUri)).rejects.toThrow('none of its collections is there now')
  })

  test('may be the team’s own, and may not be another team database that holds its state', async () => {
    const uri = freshDatabaseUri(set.uri)
    await start(uri)
    await start(uri, uri.replace('127.0.0.1', 'localhost'))
    await expect(start(freshDatabaseUri(set.uri), uri)).rejects.toThrow(
      `belong to the database "${nameOf(uri)}"`,
    )
  })

  test('leaves connected models checked against the team’s database', async () => {
    const [uri, stateUri] = [freshDatabaseUri(set.uri), freshDatabaseUri(set.uri)]
    async function connectedTo(to: string) {
      const mongoose = await new Mongoose().connect(to, { autoCreate: false, autoIndex: false })
      onTestFinished(() => mongoose.disconnect())
      return birds(mongoose)
    }
    await start(uri, stateUri, await connectedTo(uri.replace('127.0.0.1', 'localhost')))
    await expect(start(uri, stateUri, await connectedTo(`${standalone.uri}${nameOf(uri)}`))).rejects.toThrow(
      'is not the one that Fieldbook was given',
    )
  })

  test.for([
    ['mongodb://127.0.0.1:1', 'names no database'],
    ['localhost/state', "The state database's URI is not valid"],
  ])('at %s is refused', async ([stateUri, message]) => {
    await expect(start(freshDatabaseUri(set.uri), stateUri)).rejects.toThrow(message)
  })

  test('takes over the state in one step, and is part of a backup', { timeout: 90_000 }, async () => {
    const [uri, stateUri] = [freshDatabaseUri(set.uri), freshDatabaseUri(standalone.uri)]
    const options = { auth: { adminEmail: user.email, adminPassword: user.password } }
    const before = await startApp(birds(), { uri, ...options })
    const { changeId } = await before.post('birds', { name: 'Wren' })
    await before.close()
    await expect(start(uri, stateUri)).rejects.toThrow('run "fieldbook state move"')

    const cli = commandLine(uri, stateUri)
    expect(await cli.run('state', 'move')).toMatchObject({ code: 0, stderr: '' })
    expect(await namesIn(uri)).toEqual(['birds', 'sightings'])
    const file = join(cli.folder, 'all.backup')
    expect(await cli.run('backup', file)).toMatchObject({ code: 0, stderr: '' })
    expect((await commandLine(uri).run('backup', 'part.backup')).stderr).toContain('no accounts or history')

    // What the state database refuses leaves the team's as it was, too.
    const [teamDb, stateDb] = [open(freshDatabaseUri(set.uri)), open(stateUri)]
    await expect(restore(teamDb, file, { replace: false, stateDb })).rejects.toThrow('Nothing was restored')
    expect(await teamDb.listCollections().toArray()).toEqual([])

    const copy = freshDatabaseUri(set.uri)
    const refused = await commandLine(copy, stateUri).run('restore', file, '--replace')
    expect(refused).toMatchObject({ code: 1, stderr: expect.stringContaining('belong to the database') })
    expect((await commandLine(copy).run('restore', file)).code).toBe(0)
    for (const app of [await start(uri, stateUri), await start(copy)]) {
      expect((await app.client({}).post('_/auth/sign-in', user)).status).toBe(200)
      expect((await app.post(`_/changes/${changeId}/undo`)).status).toBe(200)
    }
  })
})

describe('a database user who can only read', () => {
  async function readerOfBirds() {
    const uri = freshDatabaseUri(set.uri)
    const documents = open(uri).collection('birds')
    await documents.insertOne({ name: 'Wren' })
    return { uri, documents, readerUri: await set.addUser(uri, ['read']) }
  }

  test('gets a read-only console that says why, and builds no index', async () => {
    const { readerUri } = await readerOfBirds()
    const app = await start(readerUri, freshDatabaseUri(set.uri))
    const reason = 'The database user may only read.'
    expect((await app.get('_/manifest')).text).toContain(`"readOnly":true,"readOnlyReason":"${reason}"`)
    expect((await app.get('birds')).items).toMatchObject([{ name: 'Wren' }])
    expect(await app.post('birds', { name: 'Rook' })).toMatchObject({
      status: 403,
      text: expect.stringContaining(reason),
    })
    expect(app.logs.filter((line) => JSON.parse(line).level >= 40)).toEqual([])
  })

  test('has accounts in the embedded MongoDB, and live updates', { timeout: 90_000 }, async () => {
    const { uri, documents, readerUri } = await readerOfBirds()
    const server = await commandLine(readerUri).serve()
    expect(server.output.stderr).toMatch(/kept in the embedded MongoDB.*It is read-only\. The database user/s)
    const signedIn = await requester(server.url, {})('POST', '/api/_/auth/sign-in', user)
    const cookie = signedIn.headers
      .getSetCookie()
      .map((one) => one.split(';')[0])
      .join('; ')
    expect((await server.request('POST', '/api/birds', { name: 'Rook' })).status).toBe(403)

    const live = await fetch(`${server.url}/api/_/live/birds`, { headers: { cookie } })
    const { insertedId } = await documents.insertOne({ name: 'Jay' })
    let heard = ''
    for await (const text of live.body!.pipeThrough(new TextDecoderStream()))
      if ((heard += text).includes(String(insertedId))) break
    expect(heard).toContain(String(insertedId))
    expect(await namesIn(uri)).toEqual(['birds'])
  })
})
