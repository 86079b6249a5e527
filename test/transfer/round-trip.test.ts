import fc from 'fast-check'
import { Binary, Decimal128, Long, ObjectId, UUID } from 'mongodb'
import { Mongoose, Schema } from 'mongoose'
import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest'
import { fileFormats } from '../../lib/protocol/file-formats.ts'
import { startApp, type App } from '../harness.ts'

const { Mixed, BigInt: Int64, Decimal128: Decimal, UUID: Uuid } = Schema.Types
const node = new Schema({ name: String }, { _id: false })
node.add({ children: { type: [node], default: undefined } })
const schema = new Schema(
  {
    text: String,
    '=2+2': String,
    number: Number,
    long: Int64,
    decimal: Decimal,
    flag: Boolean,
    date: Date,
    choice: { type: String, enum: ['A+', 'a+', '-', 'null', '007'] },
    other: { type: Schema.Types.ObjectId, ref: 'Thing' },
    uuid: Uuid,
    bytes: Buffer,
    place: { city: String, floor: Number },
    tags: { type: [String], default: undefined },
    parts: { type: [{ count: Number, at: Date }], default: undefined },
    scores: { type: Map, of: Number },
    free: Mixed,
    either: { type: Schema.Types.Union, of: [Boolean, Date] },
    tree: node,
  },
  { versionKey: false, minimize: false },
)

const awkward = [
  '=1+1',
  '+1',
  '-1',
  '@A1',
  "'=1",
  "'",
  "'Tis",
  ' =1',
  '\t',
  ' padded ',
  'a\r\nb\rc\n',
  'a,b;c|d\t"e"',
  'blåbær',
  'e\u0301',
  '007',
  '1.234',
  '1e5',
  'true',
  'TRUE',
  'null',
  '[]',
  '"x"',
  '{"$oid":"x"}',
  '_x0041_',
  '\0\x1b\ufffe',
  '\ufeff',
  '\u00a0',
  '```',
  'Total',
  '#N/A',
]
const text = fc.oneof(
  fc.constantFrom(...awkward),
  fc.string({ unit: 'binary', minLength: 1 }),
  fc.string({ minLength: 1 }),
)
const number = fc.oneof(
  fc.integer(),
  fc.double({ noNaN: true, noDefaultInfinity: true }).map((n) => n + 0),
  fc.constantFrom(-1, 1.234, 2 ** 60, 1e21),
)
const date = fc.oneof(
  fc.date({ noInvalidDate: true }),
  fc.date({ noInvalidDate: true, min: new Date('1890'), max: new Date('2200') }),
)
const long = fc
  .oneof(fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n), fc.bigInt(-99n, 99n))
  .map((n) => Long.fromBigInt(n))
const decimal = fc
  .tuple(
    fc.oneof(fc.bigInt(-(10n ** 33n), 10n ** 33n), fc.bigInt(-9999n, 9999n)),
    fc.integer({ min: -12, max: 3 }),
  )
  .map(([digits, exponent]) => Decimal128.fromString(`${digits}E${exponent}`))
const bytes = (length: number) => fc.uint8Array({ minLength: length, maxLength: length })
const objectId = bytes(12).map((id) => new ObjectId(id))
const key = fc.stringMatching(/^[a-z][a-z 0-9]{0,4}$/)
const dictionary = <Value>(values: fc.Arbitrary<Value>) =>
  fc.dictionary(key, values, { maxKeys: 3, noNullPrototype: true })
const record = (fields: object, requiredKeys: string[] = []) =>
  fc.record(fields as any, { requiredKeys, noNullPrototype: true })
const loose = fc.oneof(
  text,
  number,
  fc.boolean(),
  date,
  objectId,
  decimal,
  fc.constant(Long.fromString('9007199254740993')),
)

const thing = record({
  text,
  '=2+2': text,
  number,
  long,
  decimal,
  flag: fc.boolean(),
  date,
  choice: fc.constantFrom('A+', 'a+', '-', 'null', '007'),
  other: objectId,
  uuid: fc.uuid().map((id) => new UUID(id)),
  bytes: fc.uint8Array({ minLength: 1 }).map((content) => new Binary(content)),
  place: record({ city: text, floor: number }, ['city']),
  tags: fc.array(text, { maxLength: 3 }),
  parts: fc.array(record({ _id: objectId, count: number, at: date }, ['_id']), { maxLength: 2 }),
  scores: dictionary(number),
  free: fc.oneof(loose, fc.array(fc.option(loose), { maxLength: 3 }), dictionary(fc.option(loose))),
  either: fc.oneof(fc.boolean(), date),
  tree: record({ name: text, children: fc.array(record({ name: text }, ['name']), { maxLength: 2 }) }, [
    'name',
  ]),
})
const sound = fc.sample(thing, { seed: 8, numRuns: 100 }) as object[]

// What a table shows as an empty cell, and data that has drifted from its type.
const odd = [
  { text: '', number: null, place: null, tags: [], free: null, bytes: new Binary() },
  {
    text: 5,
    number: '12,5',
    flag: 'yes',
    date: '03/04/2026',
    choice: 'B',
    place: 'Oslo',
    tags: 'a',
    other: 'x',
    decimal: 1.5,
  },
  {
    number: NaN,
    decimal: Decimal128.fromString('NaN'),
    text: new Date(0),
    free: /a/i,
    undeclared: { a: 1 },
    place: { city: 'Oslo', old: 1 },
  },
  { number: Long.fromString('9007199254740993'), date: '1.234', parts: [{ count: 'x', undeclared: true }] },
  { _id: 'Old id', text: 'a' },
  { _id: 7, text: 'b' },
]

let app: App
beforeAll(async () => {
  app = await startApp({ models: [new Mongoose().model('Thing', schema, 'things')] })
})
afterAll(() => app.close())
beforeEach(async () => {
  await app.db.collection('things').deleteMany()
  await app.db.collection('things').insertMany(sound.map((each) => ({ ...each })))
})

const stored = (raw = false) =>
  app.db
    .collection('things')
    .find({}, { sort: { _id: 1 }, raw, useBigInt64: !raw })
    .toArray()

describe.each(fileFormats)('an export as %s', (format) => {
  const exported = async (select?: object) => (await app.get('_/export/things', { format, select })).bytes

  test.each([
    ['of every field', undefined],
    ['of chosen columns', { 'place.city': 1, 'parts.count': 1, 'scores.a': 1, text: 1 }],
  ])('%s changes nothing when it is imported', async (_name, select) => {
    await app.db.collection('things').insertMany(odd.map((each) => ({ ...each }) as any))
    const before = await stored(true)
    const { body } = await app.post('_/import/things', await exported(select), {
      query: { format, clearEmpty: true },
    })
    expect(body).toMatchObject({ changeId: null, _summary: { unchanged: before.length } })
    expect(await stored(true)).toEqual(before)
  })

  test('fills an empty collection with the same documents', async () => {
    const [before, file] = [await stored(), await exported()]
    await app.db.collection('things').deleteMany()
    const { body } = await app.post('_/import/things', file, { query: { format } })
    expect(body).toMatchObject({ _summary: { created: before.length }, _failures: [] })
    expect(await stored()).toEqual(before)
  })

  test('of nothing imports as nothing', async () => {
    await app.db.collection('things').deleteMany()
    const { body } = await app.post('_/import/things', await exported(), { query: { format } })
    expect(body._summary).toEqual({ created: 0, updated: 0, unchanged: 0, failed: 0 })
  })
})
