// Without hooks, an import stores the results of its check. They must be what a second pass would have stored.
import { setTimeout as sleep } from 'node:timers/promises'
import { beforeEach, expect, test } from 'vitest'
import { onBothVersions } from '../models/versions.ts'

/** Runs at the check's third look-up of keys, by when it is done with the first rows. */
let afterFirstRows = (): unknown => undefined
const laterRows = Array.from({ length: 80 }, (_, row) => ({ code: `z${row}` }))
let lookUps = 0
let settings = 0

function configure(mongoose: any, hook: any) {
  const { Schema } = mongoose
  const schemaWith = (extra = {}) =>
    new Schema(
      {
        code: { type: String, required: true, unique: true, match: /^\w+$/, maxLength: 9 },
        name: { type: String, set: (name: string) => (settings++, name.trim()) },
        stock: { type: Number, default: 7, min: 0 },
        tags: [String],
        size: { width: Number, height: Number },
        lines: [new Schema({ amount: Schema.Types.Decimal128 }, { _id: false })],
        notes: { type: Map, of: String },
        ...extra,
      },
      { timestamps: true },
    )
  const plain = schemaWith().pre(
    'find',
    hook(() => ++lookUps === 3 && afterFirstRows()),
  )
  const hooked = schemaWith().pre(
    'save',
    hook(() => {}),
  )
  const anyCheck = { type: String, validate: async () => true }
  const withHook = (name: string) =>
    new Schema({ text: String }).pre(
      name,
      hook(() => {}),
    )
  const withVariant = schemaWith({ parts: [new Schema({}, { discriminatorKey: 'kind' })] })
  withVariant.path('parts').discriminator('Note', withHook('save'))
  const needingTwoPasses = {
    validator: schemaWith({ other: anyCheck }),
    itemValidator: schemaWith({ others: [anyCheck] }),
    validateHook: schemaWith({ part: withHook('validate') }),
    mapHook: schemaWith({ parts: { type: Map, of: withHook('save') } }),
    variantHook: withVariant,
    disguisedValidator: schemaWith({
      other: { type: String, validate: { type: 'enum', validator: async () => true } },
    }),
    listener: schemaWith(),
    override: schemaWith(),
    innerStamps: schemaWith({ part: new Schema({}, { timestamps: true }) }),
  }
  const schemas = { plain, hooked, ...needingTwoPasses }
  const models = Object.entries(schemas).map(([name, schema]) => mongoose.model(name, schema, name))
  mongoose.model('listener').on('save', () => {})
  mongoose.model('override').prototype.save = function (...given: unknown[]) {
    return mongoose.Model.prototype.save.apply(this, given)
  }
  return {
    models,
    docTypes: [
      {
        name: 'card',
        pluralName: 'cards',
        fields: { code: { type: 'string' }, name: { type: 'string', canUpdate: true } },
      },
    ],
  }
}

onBothVersions(configure, (setting) => {
  const send = async (name: string, records: object[]) =>
    (await setting.app.post(`_/import/${name}`, JSON.stringify(records), { query: { key: 'code' } })).body
  const stored = (name: string) => setting.app.db.collection(name)
  const firstStored = (limit: number) =>
    stored('plain')
      .find({}, { sort: { code: 1 }, limit })
      .toArray()
  const storedText = async (name: string) => {
    const documents = await stored(name)
      .find({}, { sort: { code: 1 }, promoteValues: false })
      .toArray()
    const stampless = documents.map((document) => ({ ...document, _id: 0, createdAt: 0, updatedAt: 0 }))
    return [documents.map((document) => Object.keys(document)), stampless]
  }

  beforeEach(async () => {
    afterFirstRows = () => {}
    lookUps = settings = 0
    await Promise.all(['plain', 'hooked', 'cards'].map((name) => stored(name).deleteMany()))
    await stored('plain').createIndex({ code: 1 }, { unique: true })
  })

  test('stores what a model with a hook stores', async () => {
    const files = [
      [
        { code: 'a', name: ' Axe ', size: {} },
        { code: 'b', tags: ['x'], lines: [{ amount: '1.50' }], notes: { en: 'Hi' }, stock: 2.5 },
      ],
      [
        { code: 'a', size: { width: 2 }, tags: ['y', 'z'] },
        { code: 'b', lines: [], notes: { de: 'Hallo' } },
        { code: 'c' },
      ],
    ]
    for (const records of files) {
      const [plain, hooked] = [await send('plain', records), await send('hooked', records)]
      expect(plain._summary).toEqual(hooked._summary)
      expect(await storedText('plain')).toEqual(await storedText('hooked'))
    }
    expect(await stored('plain').countDocuments()).toBe(3)
  })

  test('works a row out once, and its history can be undone', async () => {
    const { changeId } = await send('plain', [{ code: 'a', name: 'Axe' }])
    expect(settings).toBe(1)
    await setting.app.post(`_/changes/${changeId}/undo`)
    expect(await stored('plain').countDocuments()).toBe(0)
  })

  test.each([
    'hooked',
    'validator',
    'itemValidator',
    'validateHook',
    'mapHook',
    'variantHook',
    'disguisedValidator',
    'listener',
    'override',
    'innerStamps',
  ])('works a row out again for the model "%s"', async (name) => {
    await send(name, [{ code: 'a', name: 'Axe' }])
    expect(settings).toBe(2)
  })

  test.each([true, false])(
    'keeps what someone else changes, creates or deletes after the check, with a unique key: %s',
    async (isUnique) => {
      if (!isUnique) await stored('plain').dropIndexes()
      await stored('plain').insertMany(['a', 'b', 'd'].map((code) => ({ code, name: 'Old', stock: 1 })))
      await stored('plain').insertOne({ code: 'e', name: 'New', stock: 1 })
      afterFirstRows = async () => {
        await stored('plain').updateOne({ code: 'a' }, { $set: { stock: 2 } })
        await stored('plain').deleteOne({ code: 'b' })
        await stored('plain').insertOne({ code: 'c', name: 'Theirs', stock: 3 })
      }
      const { _summary } = await send('plain', [
        ...[...'abcde'].map((code) => ({ code, name: 'New' })),
        ...laterRows,
      ])
      expect(_summary).toEqual({ created: 1 + laterRows.length, updated: 3, unchanged: 1, failed: 0 })
      expect(await firstStored(5)).toMatchObject([2, 7, 3, 1, 1].map((stock) => ({ name: 'New', stock })))
    },
  )

  test('stamps the time of the writing, and leaves an earlier stamp alone', async () => {
    const createdAt = new Date('2020-01-01')
    await stored('plain').insertOne({ code: 'a', createdAt, updatedAt: createdAt })
    let checked = Infinity
    afterFirstRows = async () => (checked = await sleep(5).then(Date.now))
    await send('plain', [{ code: 'a', name: 'Axe' }, { code: 'b' }, ...laterRows])
    const [a, b] = await firstStored(2)
    expect([a.createdAt, b.createdAt]).toEqual([createdAt, b.updatedAt])
    expect(Math.min(a.updatedAt, b.updatedAt)).toBeGreaterThanOrEqual(checked)
  })

  test('gives a doc type the record that an ordinary write gives it', async () => {
    await send('cards', [{ code: 'a', name: 'Ace' }])
    const origin = { style: 'new', userIdentity: 'earlier', dateTime: '2020-01-01T00:00:00Z' }
    await stored('cards').updateOne({}, { $set: { 'sys.origin': origin } })
    await send('cards', [{ code: 'a', name: 'King' }])
    const { sys, name } = (await stored('cards').findOne())!
    expect(name).toBe('King')
    expect(sys.updated.dateTime).toMatch(/^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ$/)
    expect([sys.origin, sys.ops]).toEqual([
      origin,
      [{ opId: expect.any(String), ...sys.updated, style: 'patch' }],
    ])
  })
})
