import { Mongoose, Schema } from 'mongoose'
import { renderToStaticMarkup } from 'react-dom/server'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { leafPaths } from '@/components/fields/leaf-paths'
import { ValueCell } from '@/components/fields/value-cell'
import { ValueInput } from '@/components/fields/value-input'
import { manifestIn } from '@/lib/client/data/manifest'
import { setViewer } from '@/lib/client/viewer'
import { compileConfig, type ConfigError } from '@/lib/server/config/compile'
import { coreEnumTypes, coreSchemaTypes } from '@/lib/types/core'
import { startApp, type App } from '../harness.ts'

const samples = Object.fromEntries([
  ...coreEnumTypes.map(({ name, items }) => [name, name === 'boolean' ? true : items[0]?.value]),
  ...coreSchemaTypes.map(({ name, examples }) => [name, examples?.[0]?.value]),
])
const forEachType = (declare) =>
  Object.fromEntries(Object.entries(samples).map(([name, sample]) => [name, declare(name, sample)]))

/** As a developer would declare a path that holds such a value. */
function pathFor(sample) {
  if (Array.isArray(sample)) return [pathFor(sample[0])]
  if (typeof sample !== 'object') return sample.constructor
  const members = Object.entries(sample).map(([name, member]) => [name, { type: pathFor(member) }])
  return new Schema(
    { ...Object.fromEntries(members), ...('isd' in sample && { ext: String }) },
    { _id: false },
  )
}

const euros = { currency: 'EUR' }
const mongoose = new Mongoose()
const invoice = new Schema(
  {
    cents: Number,
    tip_in_cents: Number,
    feeCents: Number,
    ledger: BigInt,
    rates: [Number],
    lines: [{ price: Schema.Types.Decimal128 }],
    __enc_note: Boolean,
  },
  { virtuals: { half: { get: () => 0.5 } }, methods: { pay() {} } },
)
const model = (name, declare) =>
  mongoose.model(name, new Schema(forEachType(declare), { suppressReservedKeysWarning: true }))
const config = {
  models: [
    // A polygon's rings have two forms, which a schema can say only as Mixed.
    model('Typed', (typeName, sample) => ({
      type: ['object', 'geoJsonPolygon'].includes(typeName) ? Schema.Types.Mixed : pathFor(sample),
      typeName,
    })),
    model('Loose', (typeName) => ({ type: Schema.Types.Mixed, typeName })),
    {
      model: mongoose.model('Invoice', invoice),
      formats: {
        cents: { ...euros, divideBy: 100 },
        tip_in_cents: { ...euros, divideBy: 100 },
        ledger: { unit: 'byte' },
        rates: { percent: true },
        'lines.price': euros,
        half: { percent: true },
      },
      operations: { pay: { parameters: { amount: { type: 'float', format: euros } } } },
    },
  ],
  domain: {
    things: {
      schema: forEachType((typeName, sample) => ({ type: typeof sample, typeName, required: false })),
    },
  },
  docTypes: [
    {
      name: 'item',
      pluralName: 'items',
      fields: forEachType((type) => ({ type, canUpdate: true })),
      formats: { float: euros },
      operations: { reprice: { parameters: { float: { lookup: 'field' } }, implementation: () => ({}) } },
    },
  ],
}

let app: App
let collections
const fieldOf = (name, path) => leafPaths(collections[name].shape).find((leaf) => leaf.path === path)!

beforeAll(async () => {
  setViewer({ locale: 'en-GB' })
  app = await startApp(config)
  const manifest = manifestIn((await app.get('/api/_/manifest')).body)
  collections = Object.fromEntries(manifest.collections.map((collection) => [collection.name, collection]))
})
afterAll(async () => {
  setViewer({})
  await app.close()
})

describe('a core type', () => {
  /** The controls of a form, with what each shows. Which members are required is up to each schema. */
  function inputsOf(name, type) {
    const { shape } = fieldOf(name, type)
    const plain = { ...shape, numberFormat: undefined }
    const html = renderToStaticMarkup(
      <ValueInput shape={plain} value={samples[type]} label="A" onChange={() => {}} />,
    )
    return html
      .match(/<(input|select|textarea|option|output)\b[^>]*>[^<]*/g)
      ?.map((tag) => tag.replaceAll(/ (id|aria-describedby|aria-required)="[^"]*"/g, ''))
  }

  test.each(Object.keys(samples))('%s has the same inputs from every source', (type) => {
    const expected = inputsOf('items', type)
    expect(expected?.length).toBeGreaterThan(0)
    for (const name of ['typeds', 'looses', 'things']) expect(inputsOf(name, type), name).toEqual(expected)
  })

  test('leaves what the API accepts to the schema', async () => {
    const { status, body } = await app.post('/api/typeds', { address: { countryCode: 'UK' } })
    expect([status, body._item.address]).toEqual([201, { countryCode: 'UK' }])
  })
})

describe('formats', () => {
  test('show in cells, and leave replies and exports as they are', async () => {
    const sent = { cents: 1995, ledger: '9007199254740993', rates: [0.07], lines: [{ price: '4.5' }] }
    const { _item } = (await app.post('/api/invoices', sent)).body
    expect(_item).toMatchObject(sent)
    const cells = [...Object.keys(sent), 'half'].map((path) =>
      renderToStaticMarkup(
        <ValueCell shape={fieldOf('invoices', path).shape} value={_item[path]} />,
      ).replaceAll(/<[^>]*>/g, ''),
    )
    expect(cells).toEqual([
      '€19.95',
      '9,007,199,254,740,993 byte',
      '7%',
      expect.stringContaining('€4.50'),
      '50%',
    ])
    expect((await app.get('/api/_/export/invoices?format=csv&select={"cents":1}')).text).toMatch(
      /,cents\r\n\w+,1995\r\n$/,
    )
  })

  test('take the cents out of the label of what is shown in euros', () => {
    const labels = ['tip_in_cents', 'feeCents', 'cents'].map((path) => fieldOf('invoices', path).label)
    expect(labels).toEqual(['Tip', 'Fee cents', 'Cents'])
  })

  test('are on a parameter that has one, or that looks up a field with one', () => {
    for (const name of ['invoices', 'items'])
      expect(collections[name].operations[0].parameters.fields[0].shape.numberFormat).toEqual(euros)
  })

  test('are checked', () => {
    const problemsOf = (resource) => {
      try {
        return compileConfig({
          domain: { bills: { schema: { total: 'number', note: 'string' }, ...resource } },
        })
      } catch (error) {
        return (error as ConfigError).problems.map(({ message, hint }) => `${message} | ${hint}`).join()
      }
    }
    expect(problemsOf({ formats: { totl: euros } })).toBe(
      '"totl" is not a plain number | Did you mean "total"?',
    )
    expect(problemsOf({ formats: { note: euros } })).toMatch('"note" is not a plain number')
    expect(problemsOf({ formats: { total: { curency: 'EUR' } } })).toMatch('Did you mean "currency"?')
    expect(problemsOf({ formats: { total: { currency: '€' } } })).toMatch('three letters')
    expect(problemsOf({ formats: { total: { ...euros, percent: true } } })).toMatch('must have one of')
    expect(problemsOf({ formats: { total: { ...euros, divideBy: 60 } } })).toMatch('power of ten')
    expect(problemsOf({ schema: { to: { type: 'object', typeName: 'adress' } } })).toMatch(
      'Did you mean "address"?',
    )
  })
})

test('system fields have plain labels in the console', () => {
  expect(fieldOf('items', 'sys.origin.userIdentity').label).toBe('Log › Created › By')
  expect(fieldOf('items', 'sys.ops.dateTime').label).toBe('Log › Recent changes › When')
  expect(fieldOf('invoices', '__enc_note').label).toBe('Note is encrypted')
})
