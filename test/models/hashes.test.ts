import { createHash } from 'node:crypto'
import { ObjectId } from 'mongodb'
import mongoose from 'mongoose'
import { beforeEach, describe, expect, onTestFinished, test } from 'vitest'
import { inferCollections } from '../../lib/collections/inferred/infer.ts'
import { startApp } from '../harness.ts'
import { onBothVersions } from './versions.ts'

const digest = (text: string) => createHash('sha256').update(text).digest('hex')
const hashOf = (text: string) => `$2b$10$${digest(text).slice(0, 53)}`
const _id = new ObjectId()
const ann = {
  _id,
  name: 'Ann',
  password: hashOf('old'),
  local: { hash: digest('old'), salt: digest('salt') },
  apiKey: digest('key'),
  sha256: digest('file'),
  recoveryCodes: [hashOf('1'), hashOf('2')],
}
const typed = { password: 'typed text' }
const collections = ['users', 'hookeds', 'directs', 'sluggeds', 'nameds', 'showns']

onBothVersions(
  (library, hook) => {
    const schema = () =>
      new library.Schema(
        {
          name: String,
          password: { type: String, trim: true },
          local: { hash: String, salt: String },
          apiKey: String,
          sha256: String,
          recoveryCodes: [String],
        },
        { versionKey: false },
      )
    const user = schema().method('setPassword', function (this: any, password) {
      this.password = hashOf(password)
    })
    const hashing = hook(function () {
      if (this.isModified('password')) this.password = hashOf(this.password)
    })
    const operations = { setPassword: { parameters: { password: { type: 'string', isRequired: true } } } }
    return {
      models: [
        { model: library.model('User', user), operations },
        library.model(
          'Direct',
          schema().pre('save', async function (this: any) {
            if (this.isModified('password')) this.password = hashOf(this.password)
          }),
        ),
        library.model('Hooked', schema().pre('save', hashing)),
        library.model(
          'Slugged',
          schema().pre(
            'save',
            hook(() => undefined),
          ),
        ),
        library.model(
          'Named',
          schema().pre('save', async function (this: any) {
            if (this.isModified('name')) this.name = this.name.trim()
          }),
        ),
        { model: library.model('Shown', schema()), readable: ['password'] },
      ],
    }
  },
  (setting) => {
    const stored = (name = 'users') => setting.app.db.collection(name).find().toArray()
    beforeEach(async () => {
      for (const name of collections) {
        await setting.app.db.collection(name).deleteMany()
        await setting.app.db.collection(name).insertOne(ann)
      }
    })

    const ways = {
      patch: (app, name, query) => app.patch(`${name}/${_id}`, typed, { query }),
      'patch with text that a setter trims': (app, name, query) =>
        app.patch(`${name}/${_id}`, { password: ' typed ' }, { query }),
      'JSON patch': (app, name, query) =>
        app.patch(`${name}/${_id}`, [{ op: 'replace', path: '/password', value: 'typed' }], { query }),
      replace: (app, name, query) => app.put(`${name}/${_id}`, { name: 'Ann', ...typed }, { query }),
      create: (app, name, query) => app.post(name, { name: 'Bo', ...typed }, { query }),
      'import of a new row': (app, name, query) =>
        app.post(`_/import/${name}`, 'name,password\nBo,typed', { query }),
      'import of a change': (app, name, query) =>
        app.post(`_/import/${name}`, 'name,password\nAnn,typed', { query: { key: 'name', ...query } }),
      'bulk change': (app, name, query) =>
        app.post(`_/bulk/${name}`, { ids: [_id], patch: typed, expectedCount: 1 }, { query }),
    }

    describe.each(Object.entries(ways))('%s', (_way, write) => {
      test('a salt of any length changes only together with its hash', async () => {
        await setting.app.db.collection('users').updateOne({ _id }, { $set: { 'local.salt': '4711' } })
        const refused = await setting.app.patch(`users/${_id}`, { local: { salt: 'pepper' } })
        expect(refused.text).toContain('belongs to the hash beside it')
        const local = { salt: 'pepper', hash: digest('new') }
        await setting.app.patch(`users/${_id}`, { local })
        expect((await stored())[0]?.local).toEqual(local)
      })

      test('is refused where nothing hashes the text, in a dry run too', async () => {
        for (const [name, dryRun] of [
          ['users', true],
          ['users'],
          ['showns', true],
          ['showns'],
          ['sluggeds'],
          ['nameds', true],
          ['nameds'],
        ] as const) {
          expect((await write(setting.app, name, { dryRun })).text).toMatch(
            /holds hashes.*offer an operation/,
          )
          expect(await stored(name)).toEqual([ann])
        }
      })

      test('passes where a hook does', async () => {
        for (const name of ['hookeds', 'directs']) {
          for (const dryRun of [true, false])
            expect((await write(setting.app, name, { dryRun })).text).not.toContain('holds hashes')
          expect((await stored(name)).at(-1)?.password).toBeOneOf([hashOf('typed'), hashOf('typed text')])
        }
      })
    })

    test.each([
      ['local.hash', { 'local.hash': 'typed' }],
      ['local.hash', { 'local.hash': 'correct-horse-battery-staple-and-some-more-words' }],
      ['local.salt', { local: { salt: 'typed' } }],
      ['recoveryCodes.2', { recoveryCodes: [...ann.recoveryCodes, 'typed'] }],
      ['password', { password: digest('a password manager made this') }],
    ])('%s takes no such text', async (path, patch) => {
      const { status, body } = await setting.app.patch(`users/${_id}`, patch)
      expect([status, body._issues]).toEqual([400, [{ [path]: expect.stringContaining('holds hashes') }]])
    })

    test.each([
      ['phpass', `$P$B${'xY7./q'.repeat(5)}`],
      ['LDAP', `{SSHA}${'xY7+'.repeat(8)}`],
      ['Base64 that needs no padding', createHash('sha384').update('old').digest('base64')],
      ['Base64 for URLs', createHash('sha256').update('old').digest('base64url')],
    ])('a hash is known in the form of %s', async (_form, password) => {
      await setting.app.db.collection('users').updateOne({}, { $set: { password } })
      expect((await setting.app.patch(`users/${_id}`, typed)).text).toContain('holds hashes')
      expect(await stored()).toEqual([{ ...ann, password }])
    })

    test('a hash, a key and a checksum can be set, and a hash can be removed', async () => {
      const patch = { password: hashOf('new'), apiKey: 'typed', sha256: 'unknown', recoveryCodes: [] }
      await setting.app.patch(`users/${_id}`, { ...patch, 'local.hash': digest('new') })
      expect(await stored()).toMatchObject([{ ...patch, local: { hash: digest('new') } }])
      expect((await setting.app.patch(`users/${_id}`, { password: null })).status).toBe(200)
    })

    test('an operation sets it, and an undo brings back even plain text', async () => {
      const { app } = setting
      const { insertedId } = await app.db.collection('users').insertOne({ password: 'plain' })
      const { changeId } = await app.post(`users/${insertedId}/operations/setPassword`, { password: 'new' })
      expect((await stored())[1].password).toBe(hashOf('new'))
      await app.post(`_/changes/${changeId}/undo`)
      expect((await app.patch(`users/${insertedId}`, { name: 'Cy' })).status).toBe(200)
      expect((await stored())[1].password).toBe('plain')
    })

    test('text is taken where no hash is stored', async () => {
      await setting.app.db.collection('users').updateOne({}, { $set: { password: 'plain' } })
      expect((await setting.app.post('users', typed)).status).toBe(201)
    })
  },
)

async function databaseWith(documents: object[]) {
  const app = await startApp({})
  onTestFinished(() => app.close())
  await app.db.collection('logins').insertMany(documents)
  return app
}

test('a bare database keeps its hashes too', async () => {
  const { uri, db } = await databaseWith([ann])
  const inferred = new Map((await inferCollections(db)).map((one) => [one.name, one]))
  const app = await startApp({}, { uri, catalog: (catalog) => ({ ...catalog, collections: inferred }) })
  onTestFinished(() => app.close())
  expect((await app.patch(`logins/${_id}`, typed)).text).toContain('holds hashes')
})

test('what is stored makes a path secret, whatever its name, and withholds a key that the schema lacks', async () => {
  const shown = {
    name: 'Ann',
    sha256: digest('file'),
    extra: { theme: 'dark' },
    nickname: 'A',
    sample: hashOf('s'),
  }
  const { uri } = await databaseWith([
    {
      ...shown,
      login: { user: 'ann', proof: hashOf('a'), oldPassword: 'hunter2' },
      feeds: [{ url: 'https://ann:hunter2@feed.example' }],
      settings: { mail: { apiKey: 'hunter2' } },
      resetToken: 'hunter2',
    },
  ])
  const library = new mongoose.Mongoose()
  const schema = new library.Schema({
    name: String,
    sha256: String,
    sample: String,
    login: { user: String, proof: String },
    feeds: [{ url: String }],
    settings: {},
    extra: {},
  })
  const app = await startApp(
    { models: [{ model: library.model('Login', schema), readable: ['sample'] }] },
    { uri },
  )
  onTestFinished(() => app.close())
  const { items } = await app.get('logins')
  expect(items).toEqual([{ _id: expect.any(String), ...shown, login: { user: 'ann' }, feeds: [{}] }])
  expect(
    app.logs.flatMap(
      (line) => /^Login: "(\S+)" is (\w+)/.exec(JSON.parse(line).msg)?.slice(1).join(' ') ?? [],
    ),
  ).toEqual([
    'login.proof secret',
    'feeds.url secret',
    'settings secret',
    'resetToken withheld',
    'login.oldPassword withheld',
  ])
  await app.patch(`logins/${items[0]._id}`, { name: 'Anne', login: { user: 'anne' } })
  expect(await app.db.collection('logins').findOne()).toMatchObject({
    login: { user: 'anne', proof: hashOf('a'), oldPassword: 'hunter2' },
    resetToken: 'hunter2',
  })
})
