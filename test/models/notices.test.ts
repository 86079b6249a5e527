import { join } from 'node:path'
import mongoose9 from 'mongoose'
import mongoose8 from 'mongoose8'
import { describe, expect, onTestFinished, test } from 'vitest'
import { outlineOfShape } from '../../components/docs/shape-outline.ts'
import { inferCollections } from '../../lib/collections/inferred/infer.ts'
import { noticesOf } from '../../lib/collections/notices.ts'
import { compileConfig } from '../../lib/server/config/compile.ts'
import { startApp } from '../harness.ts'
import { makeFolder, root, runCli } from '../support/cli.ts'

const nothing = () => undefined

function causesFor(library: any, amend: (schema: any, mongoose: any) => unknown, options = {}) {
  const mongoose = new library.Mongoose()
  const schema = new mongoose.Schema(
    { name: String, id2: 'UUID', parts: [{ n: Number }], byName: { type: Map, of: String } },
    { timestamps: true },
  )
  amend(schema, mongoose)
  const { collections } = compileConfig({ models: [{ model: mongoose.model('Post', schema), ...options }] })
  return noticesOf(collections.values()).map(({ cause }) => cause)
}

describe.each([mongoose9, mongoose8])('Mongoose $version', (library) => {
  test.each<[string, (schema: any, mongoose: any) => unknown, string]>([
    [
      'a remove hook',
      (schema) => schema.pre('remove', nothing),
      `pre('remove') hook does not run, because Mongoose ${library.version} has no remove()`,
    ],
    [
      'one in a subdocument',
      (schema) => schema.path('parts').schema.post('remove', nothing),
      `post('remove') hook in "parts" does not run`,
    ],
    [
      'a findOneAndDelete guard beside a deleteOne hook',
      (schema) => schema.pre('findOneAndDelete', () => undefined).post('deleteOne', nothing),
      "pre('findOneAndDelete') hook does not run, because Fieldbook deletes by deleteOne()",
    ],
    [
      'an update hook beside a save hook',
      (schema) => schema.pre(['findOneAndUpdate', 'updateOne'], () => undefined).pre('save', nothing),
      "pre('findOneAndUpdate') hook does not run on an edit, which Fieldbook stores by save()",
    ],
    [
      'a hook after reads',
      (schema) => schema.post(/^find(One)?$/, nothing),
      "post('find') hook does not run",
    ],
    [
      'a getter without a setter',
      (schema) => schema.path('name').get(String),
      'The stored value of "name" is shown',
    ],
    [
      'a populate virtual with a function',
      (schema) =>
        schema.virtual('kin', { ref: 'Post', localField: 'name', foreignField: 'name', match: () => ({}) }),
      'populate virtual "kin" is left out',
    ],
    [
      'a ref to a model that is not listed',
      (schema) => schema.add({ a: { type: String, ref: 'Tag' }, b: [{ type: String, ref: 'Tag' }] }),
      'refers to "Tag"',
    ],
    [
      'a populate in a find hook',
      (schema) =>
        schema.pre(/^find/, function (this: any) {
          this.populate('parts')
        }),
      'The populate that its find hook adds is ignored',
    ],
    [
      'a toObject that throws',
      (schema) => schema.set('toObject', { transform: (_: unknown, plain: any) => JSON.parse(plain.name) }),
      'Its toObject failed on a made-up document',
    ],
  ])('%s is named once', (_name, amend, cause) => {
    expect(causesFor(library, amend)).toEqual([expect.stringContaining(cause)])
  })

  test('a delete hook is named under a soft delete, and not where nothing may be deleted', () => {
    const amend = (schema) =>
      schema.add({ removed: Boolean }).pre('deleteOne', nothing).pre('remove', nothing)
    expect(causesFor(library, amend, { softDelete: 'removed' })).toEqual([
      "Its pre('deleteOne') hook does not run, because a soft delete only marks the document.",
    ])
    expect(causesFor(library, amend, { softDelete: 'removed', policy: { delete: false } })).toEqual([])
  })

  test('hooks with one cause share a notice', () => {
    expect(
      causesFor(library, (schema) => schema.post('find', nothing).post('findOne', () => undefined)),
    ).toEqual([expect.stringContaining("Its post('find') and post('findOne') hooks do not run")])
  })

  test('what is honoured is not named', () => {
    const causes = causesFor(library, (schema, mongoose) => {
      schema.pre(/^find/, () => undefined).pre(['remove', 'deleteOne'], nothing)
      schema.pre(['save', 'updateOne'], () => undefined)
      schema.post('findOneAndUpdate', (error, _result, next) => next(error))
      schema.path('name').get(String).set(String)
      schema.add({ kind: String, target: { type: String, refPath: 'kind' } })
      mongoose.model('Unlisted', new mongoose.Schema({}))
    })
    expect(causes).toEqual([])
  })
})

test.each([
  ['function (next) { next() }', true],
  ['async function stamp(done, options) { await this.validate(); return done() }', true],
  ['function (next) { setTimeout(next) }', true],
  ['n=>n()', true],
  ['async (e) => { e() }', true],
  ['async function (next) { this.next = 1 }', false],
  ['function (options) { return options.session }', false],
  ['function () { [1].forEach((next) => next) }', false],
])('whether %s takes next: %s', (source, isNamed) => {
  const amend = (schema) => schema.pre(['save', 'validate'], new Function(`return ${source}`)())
  expect(causesFor(mongoose9, amend)).toEqual(
    isNamed ? [expect.stringMatching(/pre\('\w+'\) hook takes next/)] : [],
  )
  expect(causesFor(mongoose8, amend)).toEqual([])
})

test('a schema in the place of a model is one mistake', () => {
  expect(() => compileConfig({ models: [new mongoose9.Schema({ title: String, body: String })] })).toThrow(
    /^The config has 1 mistake:\n {2}models\[0\]: is a schema \(of title, body, _id\).*\n.*mongoose\.model\(/,
  )
})

test('a toJSON that throws is named once, hides its fields, and lets other models work', async () => {
  const amend = (schema) =>
    schema.set('toJSON', { transform: (_: unknown, plain: any) => JSON.parse(plain.name) })
  expect(causesFor(mongoose9, amend)).toEqual([expect.stringMatching(/^Its toJSON failed.*every field/s)])
  expect(causesFor(mongoose9, amend, { secret: [] })).toEqual([expect.stringMatching(/is not known\.$/)])

  const own = new mongoose9.Mongoose()
  const fields = { name: String, pay: { net: Number }, city: String }
  const post = own.model('Post', amend(new own.Schema(fields)))
  const app = await startApp({
    models: [{ model: post, readable: ['city'] }, own.model('Tag', new own.Schema(fields))],
  })
  onTestFinished(() => app.close())
  const stored = { name: 'Ann', pay: { net: 5 }, city: 'Oslo' }
  for (const name of ['posts', 'tags']) await app.db.collection(name).insertOne({ ...stored })
  expect((await app.get('posts')).items).toEqual([{ _id: expect.any(String), city: 'Oslo' }])
  expect((await app.get('tags')).items).toMatchObject([stored])
  expect(app.logs.filter((line) => line.includes('Post: Its toJSON failed'))).toHaveLength(1)
})

test("a bare database's guesses are named, each with its reason", async () => {
  const app = await startApp({})
  onTestFinished(() => app.close())
  await app.db
    .collection('people')
    .insertOne({ name: 'Ann', password: 'x', login: { proof: '$2b$10$abcdefghijklmnopqrstuv' } })
  const collections = await inferCollections(app.db)
  expect(noticesOf(collections).map(({ subject, cause }) => `${subject}: ${cause}`)).toEqual([
    'people: "password" is secret, because its name is that of a credential.',
    expect.stringContaining('people: "login.proof" is secret, because what is stored there looks like'),
  ])
  expect(JSON.stringify(outlineOfShape(collections[0].shape))).toContain(
    'is taken for a secret because its name',
  )
})

test('an init hook that cannot open a made-up document does not stop the probe', () => {
  const causes = causesFor(mongoose9, (schema) => {
    schema.add({ isPacked: Boolean, packed: String })
    schema.post('init', (document) => document.isPacked && JSON.parse(document.packed))
    schema.virtual('initial').get((_: unknown, __: unknown, document: any) => document.name[0])
    schema.set('toObject', { transform: (_: unknown, plain: any) => ({ ...plain, name: undefined }) })
  })
  expect(causes).toEqual([`"name" is secret, because the schema's toObject hides it.`])
})

test('`check` gives each notice once, with its model and its remedy, and passes', async () => {
  const { path, remove } = makeFolder({
    'fieldbook.config.cjs': `const mongoose = require(${JSON.stringify(join(root, 'node_modules', 'mongoose'))})
      const schema = new mongoose.Schema({ password: String })
      schema.pre('save', function (next) { next() })
      const User = mongoose.model('User', schema)
      User.discriminator('Admin', new mongoose.Schema({ level: Number }))
      module.exports = { models: [User] }`,
  })
  onTestFinished(remove)
  const { code, stdout } = await runCli(['check'], { cwd: path })
  expect([code, ...stdout.split('\n')]).toEqual([
    0,
    'Fieldbook guessed:',
    '  User: "password" is secret, because its name is that of a credential.',
    "    To show it, add readable: ['password'] to the model's options.",
    '',
    'Fieldbook cannot honour:',
    expect.stringContaining("  User: Its pre('save') hook takes next"),
    expect.stringContaining('    Make the hook async'),
    '',
    'The config is valid. Collections: users.',
    '',
  ])
})

test('labels and docs follow what a team has written', async () => {
  const mongoose = new mongoose9.Mongoose()
  const tag = new mongoose.Schema({
    n: { type: String, alias: 'name' },
    slug: { type: String, lowercase: true, match: /^[a-z]+$/, alias: 's' },
    colour: { type: String, match: /^#[a-f]+$/i },
    rank: { type: Number, min: 1, set: Math.abs },
  })
  const flag = new mongoose.Schema({ note: String, key: { type: String, required: true, unique: true } })
  const app = await startApp({
    models: [mongoose.model('Tag', tag), mongoose.model('Flag', flag)],
    domain: { lists: { resourceMethods: ['POST'], schema: { items: 'array' } } },
    docTypes: [
      { name: 'car', pluralName: 'cars', fields: { owner: { type: 'string', cacheDurationInSeconds: 60 } } },
    ],
  })
  onTestFinished(() => app.close())
  const { collections } = (await app.get('_/manifest')).body
  const described = (name: string) => collections.find((one) => one.name === name)
  const partsOf = (name: string) => outlineOfShape(described(name).shape).parts

  expect([described('tags').columns[0], described('flags').columns[0]]).toEqual(['n', 'key'])
  expect(partsOf('tags').slice(1, 5)).toMatchObject([
    { label: 'Name' },
    { label: 'Slug', rules: ['must match the pattern ^[a-z]+$', 'is also called s'] },
    { rules: ['must match the pattern /^#[a-f]+$/i'] },
    { rules: ['must be 1 or more'] },
  ])
  expect((await app.post('tags', { slug: 'ABC' })).item.slug).toBe('abc')

  expect(described('cars').shape.fields[2]).toMatchObject({ name: 'owner', cacheDurationInSeconds: 60 })
  expect(partsOf('cars')[2].rules).toContain('may be cached for 60 seconds')
  expect((await app.post('lists', { items: 'x' })).item.items).toEqual(['x'])
})
