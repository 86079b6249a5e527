import fc from 'fast-check'
import { BSON } from 'mongodb'
import { Mongoose } from 'mongoose'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { startApp, type App } from '../harness.ts'

const mongoose = new Mongoose()
const { Mixed, ObjectId, Decimal128, UUID } = mongoose.Schema.Types
const line = new mongoose.Schema({ sku: String, count: { type: Number, min: 0 }, tags: [String] })
const thing = new mongoose.Schema({
  name: { type: String, maxLength: 20 },
  size: Number,
  big: BigInt,
  price: Decimal128,
  at: Date,
  done: Boolean,
  uid: UUID,
  bytes: Buffer,
  other: { type: ObjectId, ref: 'Thing' },
  tags: [String],
  lines: [line],
  box: { name: String, pin: { type: String, select: false } },
  labels: { type: Map, of: Number },
  extra: Mixed,
})
const updatable = (type, more = {}) => ({ type, canUpdate: true, ...more })
const config = {
  models: [mongoose.model('Thing', thing, 'things')],
  docTypes: [
    {
      name: 'paper',
      pluralName: 'papers',
      fields: {
        name: updatable('shortString'),
        size: updatable('integer'),
        price: updatable('money'),
        at: updatable('dateTimeUtc'),
        tags: updatable('string', { isArray: true }),
        extra: updatable('object'),
      },
    },
  ],
  domain: {
    goods: {
      resourceMethods: ['GET', 'POST'],
      itemMethods: ['GET', 'PUT', 'PATCH', 'DELETE'],
      schema: {
        name: 'string',
        size: 'number',
        at: 'date',
        tags: ['string'],
        lines: [{ sku: 'string' }],
        box: { name: 'string' },
      },
    },
  },
}
const common = { name: 'One', size: 1, at: '2024-07-31T00:00:00Z', tags: ['a'] }
const nested = { lines: [{ sku: 'a' }], box: { name: 'Box' } }
const samples = {
  things: { ...common, ...nested, extra: { a: [1] } },
  papers: { ...common, extra: { a: [1] } },
  goods: { ...common, ...nested },
}

const words = (text) => fc.constantFrom(...text.split(' '))
const segment = fc.oneof(
  {
    weight: 6,
    arbitrary: words('_id name size big price at done uid bytes other tags lines box labels extra'),
  },
  words(
    'sku count pin amount a 0 1 - 99999999999 $ $[] __proto__ constructor toString length _bsontype toBSON sys \0 ',
  ),
)
const segments = fc.oneof(
  { weight: 3, arbitrary: fc.tuple(segment) },
  fc.array(segment, { minLength: 2, maxLength: 4 }),
)
const path = segments.map((keys) => keys.join('.'))
const scalar = fc.oneof(
  fc.constantFrom(
    null,
    true,
    0,
    -1,
    1.5,
    1e308,
    2 ** 53,
    '',
    'One',
    '(',
    '\0',
    '\ud800',
    '$name',
    '-7d',
    'NaN',
    '1e9999',
  ),
  words(
    '2024-07-31 +275760-09-14T00:00:00Z 9223372036854775808 507f1f77bcf86cd799439011 00000000-0000-4000-8000-000000000001',
  ),
  fc.string({ unit: 'binary', maxLength: 6 }),
)
const wrapper = words(
  '$oid $date $numberLong $numberInt $numberDouble $numberDecimal $binary $uuid $timestamp $regularExpression $code $minKey $ref $undefined $param $me $now $inc',
)
const objectOf = (key, inner, maxLength = 2) =>
  fc.array(fc.tuple(key, inner), { minLength: 1, maxLength }).map(Object.fromEntries)
const { value, where } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    { weight: 6, arbitrary: scalar },
    fc.array(tie('value'), { maxLength: 3 }),
    objectOf(wrapper, tie('value'), 1),
    objectOf(path, tie('value')),
  ),
  condition: fc.oneof(
    { maxDepth: 3 },
    tie('value'),
    objectOf(
      words('$eq $ne $gt $lte $in $nin $all $size $type $exists $regex $options $contains $mod $where'),
      tie('value'),
    ),
    objectOf(words('$not $elemMatch'), fc.oneof(tie('condition'), tie('where')), 1),
  ),
  where: fc.oneof(
    { maxDepth: 3 },
    { weight: 5, arbitrary: objectOf(path, tie('condition'), 1) },
    objectOf(words('$and $or $nor $text $expr'), fc.array(tie('where'), { maxLength: 2 }), 1),
  ),
}))
const pointer = segments.map((keys) => `/${keys.join('/')}`)
const step = fc.record({
  op: words('add add replace remove test move copy'),
  path: pointer,
  from: pointer,
  value,
})
const base64 = (bytes) => Buffer.from(bytes).toString('base64url')
const collection = words('things papers goods')

let app: App
const keys = {}
beforeAll(async () => {
  app = await startApp(config)
  for (const [name, sample] of Object.entries(samples)) {
    for (const size of [1, 2, 3]) keys[name] = (await app.post(name, { ...sample, size })).item._id
  }
})
afterAll(() => app.close())

/** Both outcomes must occur, or the inputs would have stopped short of the parser or never strained it. */
async function fuzz(input, send, numRuns) {
  const outcomes = new Set()
  const { FUZZ_SEED = 7, FUZZ_TIMES = 1 } = process.env
  const property = fc.asyncProperty(collection, input, async (name, sent) => {
    const { status, text } = await send(name, sent)
    expect(status, `${text} ${app.logs.findLast((entry) => entry.includes('request failed'))}`).toBeLessThan(
      500,
    )
    outcomes.add(Math.floor(status / 100))
  })
  await fc.assert(property, { seed: Number(FUZZ_SEED), numRuns: numRuns * Number(FUZZ_TIMES) })
  expect(outcomes).toEqual(new Set([2, 4]))
  expect(Object.keys(Object.prototype)).toEqual([])
}

describe('only 2xx and 4xx come of', () => {
  test('filters', () => fuzz(where, (name, sent) => app.get(name, { where: JSON.stringify(sent) }), 500))

  test('sorts, selections, searches and relations', () => {
    const parts = {
      sort: fc.tuple(words(' -'), path).map((pair) => pair.join('')),
      select: objectOf(path, fc.constantFrom(0, 1, 1, 'x')),
      q: scalar,
      populate: path,
      page: scalar,
    }
    return fuzz(
      fc.oneof(...Object.entries(parts).map(([key, part]) => fc.record({ [key]: part }))),
      (name, query) => app.get(name, query),
      200,
    )
  })

  test('cursors', async () => {
    const real = {}
    for (const name of Object.keys(samples))
      real[name] = (await app.get(name, { sort: 'size', limit: '1' })).body._meta.next
    const damage = fc.record({
      at: fc.nat(60),
      cut: fc.nat(3),
      insert: fc.string({ maxLength: 2 }),
      sort: words('size size -size name'),
    })
    const damaged = (cursor, { at, cut, insert }) => cursor.slice(0, at) + insert + cursor.slice(at + cut)
    await fuzz(
      damage,
      (name, how) => app.get(name, { sort: how.sort, cursor: damaged(real[name], how) }),
      200,
    )
  })

  test('ids', () => {
    const bson = fc.oneof(
      value.map((_id) =>
        BSON.serialize({ _id: JSON.parse(JSON.stringify(_id).replace(/\\u0000|_bsontype/g, '')) }),
      ),
      fc.uint8Array(),
    )
    const id = fc.oneof(
      fc.constant(undefined),
      value.map((sent) => JSON.stringify(sent)),
      scalar.map(String),
      bson.map((bytes) => `~${base64(bytes)}`),
    )
    const sent = fc.tuple(id, words('GET DELETE PUT'), words('  /history /referrers %'))
    return fuzz(
      sent,
      (name, [key = keys[name], method, tail]) =>
        app.send(
          method,
          `${name}/${encodeURIComponent(key.toWellFormed())}${tail}?dryRun=true`.replace(
            /\?.*/,
            method === 'GET' ? '' : '$&',
          ),
        ),
      300,
    )
  })

  test('merge patches and new documents', () =>
    fuzz(
      fc.tuple(objectOf(path, value), fc.boolean()),
      (name, [body, isNew]) => (isNew ? app.post(name, body) : app.patch(`${name}/${keys[name]}`, body)),
      400,
    ))

  test('JSON patches', () =>
    fuzz(
      fc.array(step, { minLength: 1, maxLength: 2 }),
      (name, steps) => app.patch(`${name}/${keys[name]}`, steps),
      400,
    ))
})
