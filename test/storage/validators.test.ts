import { MongoClient } from 'mongodb'
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest'
import { startApp, type App } from '../harness.ts'
import { makeFolder, runCli } from '../support/cli.ts'
import { freshDatabaseUri, startSecuredSet } from '../support/mongod.ts'

const $jsonSchema = {
  required: ['name'],
  properties: {
    _id: {},
    name: { bsonType: 'string', pattern: '^[A-Z]' },
    age: { minimum: 0, exclusiveMinimum: true },
    home: { properties: { city: { enum: ['Oslo'] } }, additionalProperties: false },
    tags: { items: { maxLength: 3 } },
  },
}
const validator = { $jsonSchema, note: { $ne: 'no' } }
const schema = {
  _id: 'string',
  name: 'string',
  note: 'string',
  age: 'number',
  home: { city: 'string', street: 'string' },
  tags: ['string'],
}
const resource = { schema, resourceMethods: ['GET', 'POST'], itemMethods: ['GET', 'PATCH', 'DELETE'] }
const config = { domain: { strict: resource, moderate: resource, warned: resource } }

let set: Awaited<ReturnType<typeof startSecuredSet>>
let uri: string
let client: MongoClient
let owner: App
let writer: App

beforeAll(async () => {
  set = await startSecuredSet()
  uri = freshDatabaseUri(set.uri)
  client = new MongoClient(uri)
  const options = {
    strict: {},
    moderate: { validationLevel: 'moderate' },
    warned: { validationAction: 'warn' },
  }
  for (const [name, rest] of Object.entries(options)) {
    const documents = await client.db().createCollection<any>(name, { validator, ...rest })
    const stored = [{ _id: 'ann', name: 'Ann' }, ...['old', 'older'].map((_id) => ({ _id, name: 'lower' }))]
    await documents.insertMany(stored, { bypassDocumentValidation: true })
  }
  owner = await startApp(config, { uri })
  writer = await startApp(config, { uri: await set.addUser(uri, ['readWrite']) })
})
afterAll(async () => {
  await Promise.all([owner.close(), writer.close(), client.close()])
  await set.stop()
})

test.each([
  [{ name: 'ann' }, 'name', /must match \^\[A-Z\].*pattern/],
  [[{ op: 'remove', path: '/name' }], 'name', /is required.*required/],
  [{ age: 0 }, 'age', /0.*minimum/],
  [{ home: { city: 'Rome' } }, 'home.city', /must be one of \["Oslo"\].*enum/],
  [{ home: { street: 'High' } }, 'home.street', /is not allowed.*additionalProperties/],
  [{ tags: ['a', 'long'] }, 'tags', /at most 3.*maxLength/],
  [{ note: 'no' }, 'note', /\$ne/],
])('the dry run and the refusal of %j both name the field and the rule', async (patch, path, rule) => {
  for (const query of ['?dryRun=true', '']) {
    const { status, body } = await writer.patch(`strict/ann${query}`, patch)
    expect([status, body._issues]).toEqual([400, [{ [path]: expect.stringMatching(rule) }]])
  }
})

test.each([
  ['strict/ann', { age: 1 }, 200],
  ['strict/old', { age: 1 }, 400],
  ['moderate/old', { age: 1 }, 200],
  ['moderate/ann', { age: 0 }, 400],
  ['warned/ann', { age: 0 }, 200],
])('a dry run of %s with %j agrees with MongoDB', async (path, patch, status) => {
  expect((await writer.patch(`${path}?dryRun=true`, patch)).status).toBe(status)
  expect((await writer.patch(path, patch)).status).toBe(status)
})

test('a deleted document that fails the validator comes back, where the database user may bypass that', async () => {
  const { changeId } = await owner.delete('strict/old')
  expect((await owner.post(`_/changes/${changeId}/undo`)).body._summary.created).toBe(1)
  expect(await client.db().collection<any>('strict').findOne({ _id: 'old' })).toEqual({
    _id: 'old',
    name: 'lower',
  })
})

test('for any other user, the delete says first that it could not', async () => {
  for (const query of ['?dryRun=true', ''])
    expect((await writer.delete(`strict/older${query}`)).body).toMatchObject({ _code: 'irreversible' })
  expect((await writer.get('strict/older')).status).toBe(200)
  expect((await writer.delete('strict/older?irreversible=true')).status).toBe(204)
  expect((await writer.delete('strict/ann')).status).toBe(204)
})

test('where the database user may not list indexes, a text search cannot reach a secret', async () => {
  const db = client.db()
  await db.collection('pins').insertOne({ pin: 'alpha' })
  await db.collection('pins').createIndex({ pin: 'text' })
  const actions = ['find', 'insert', 'update', 'remove', 'createIndex', 'createCollection']
  const narrow = await set.addUser(uri, [], [{ resource: { db: db.databaseName, collection: '' }, actions }])
  const app = await startApp(
    { domain: { pins: { schema: { pin: { type: 'string', secret: true } } } } },
    { uri: narrow },
  )
  onTestFinished(app.close)
  expect((await app.get('pins', { where: { $text: { $search: 'alpha' } } })).status).toBe(403)
})

test('a collection that the database user may not read is left out, and the others work', async () => {
  const db = client.db().databaseName
  // A user that was made for release 1 has rights to these, and to none that came later.
  const names = ['meta', 'changes', 'filters', 'preferences'].map((name) => `fieldbook_${name}`)
  const grant = (collection: string, actions: string[]) => ({ resource: { db, collection }, actions })
  const all = ['find', 'insert', 'update', 'remove', 'createIndex', 'createCollection']
  const privileges = [
    ...names.map((name) => grant(name, all)),
    grant('warned', ['find']),
    grant('strict', ['insert']),
  ]
  const narrow = await set.addUser(uri, [], privileges)
  const withConfig = { 'fieldbook.config.mjs': `export default ${JSON.stringify(config)}` }
  for (const folder of [makeFolder(), makeFolder(withConfig)]) {
    onTestFinished(folder.remove)
    const { code, stdout, stderr } = await runCli(['export', 'warned', '--database', narrow], {
      cwd: folder.path,
    })
    expect([code, stdout, stderr]).toEqual([
      0,
      expect.stringContaining('Ann'),
      expect.stringContaining('"strict" is left out'),
    ])
    expect(stderr).toContain('This export is not recorded')
  }
})
