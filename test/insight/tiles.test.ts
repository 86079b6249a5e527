import { Decimal128, Long, ObjectId } from 'mongodb'
import { Mongoose } from 'mongoose'
import { afterAll, afterEach, beforeAll, beforeEach, expect, test, vi } from 'vitest'
import { startApp, type App } from '../harness.ts'

const mongoose = new Mongoose()
const schema = new mongoose.Schema({
  status: String,
  total: Number,
  cost: Number,
  at: Date,
  lines: [{ _id: false, quantity: Number }],
  shop: { type: 'ObjectId', ref: 'shops' },
  deleted: Boolean,
})
schema.pre(['find', 'findOne', 'countDocuments'], function () {
  this.where({ deleted: { $ne: true } })
})
const endless = {
  $reduce: { input: { $range: [0, 2e5] }, initialValue: 0, in: { $add: ['$$value', '$total'] } },
}
const filters = {
  over: { parameters: { least: { type: 'integer' } }, where: ({ least }) => ({ total: { $gt: least } }) },
  slow: { where: () => ({ $expr: { $gt: [endless, 0] } }) },
}
const config = {
  models: [{ model: mongoose.model('Sale', schema), filters }],
  domain: { shops: { schema: { name: 'string' } } },
  docTypes: [
    {
      name: 'bill',
      pluralName: 'bills',
      fields: {
        price: { type: 'money' },
        extras: { type: 'money', isArray: true },
        day: { type: 'date' },
        seen: { type: 'dateTimeUtc' },
      },
    },
  ],
  roleTypes: [
    { name: 'buyer', docPermissions: { Sale: { query: true, rows: { status: 'open' } } } },
    {
      name: 'clerk',
      docPermissions: {
        Sale: { query: { fieldsTreatment: 'blacklist', fields: ['cost'] }, rows: { status: 'paid' } },
        bill: { query: { fieldsTreatment: 'blacklist', fields: ['price.currency'] } },
      },
    },
  ],
}

let app: App
beforeAll(async () => void (app = await startApp(config)))
afterAll(() => app.close())
beforeEach(() => Promise.all(['sales', 'bills'].map((name) => app.db.collection(name).deleteMany())))
afterEach(() => void vi.useRealTimers())

const itIs = (now) => vi.useFakeTimers({ toFake: ['Date'], now: new Date(now) })
const sell = (...sales) => app.db.collection('sales').insertMany(sales)
const sellAt = (...moments) => sell(...moments.map((at) => ({ at: new Date(at), total: 1 })))
const bill = (...bills) =>
  app.db.collection('bills').insertMany(bills.map((one, place) => ({ _id: String(place), ...one })))
const period = (unit, last = 1, field = 'at') => ({ field, unit, last })
const ask = (tile, timeZone?, client: Pick<App, 'get'> = app) =>
  client.get('_/tiles', { tile: { collection: 'sales', ...tile }, timeZone })

/** Also follows every link in the result, which must list as many documents as were counted. */
async function run(tile, timeZone?, client: Pick<App, 'get'> = app) {
  const { item, body } = await ask(tile, timeZone, client)
  expect(body._error).toBeUndefined()
  const { collection, ...query } = item.rows
  const { current, previous, bars = [], distribution } = item
  const parts = [current, previous, ...bars, ...(distribution?.bars ?? []), distribution?.missing]
  for (const part of parts.flatMap((one) => [one, ...(one?.amounts ?? [])]).filter(Boolean)) {
    const listed = await client.get(collection, { ...query, where: part.where })
    expect(listed.body._meta?.total, JSON.stringify(part)).toBe(part.count)
  }
  return item
}
const counts = ({ current, previous }) => [current.count, previous.count]
const values = ({ amounts }) => amounts.map(({ value, currency }) => [value, currency].join(' ').trim())

test('a count is of all documents, or of those that a saved or declared filter and a where leave', async () => {
  await sell(
    { total: 1, status: 'paid' },
    { total: 5, status: 'paid' },
    { total: 9 },
    { total: 9, deleted: true },
  )
  const saved = await app.post('_/filters', { collection: 'sales', name: 'Paid', where: { status: 'paid' } })
  const count = async (tile) => (await run({ kind: 'count', ...tile })).current.count
  expect(await count({})).toBe(3)
  expect(await count({ filter: saved.item._id })).toBe(2)
  expect(await count({ filter: 'over', params: { least: 2 } })).toBe(2)
  expect(await count({ filter: 'Paid', where: { total: { $gt: 2 } } })).toBe(1)
})

test('a sum is exact across types of number, and says how many values were not numbers', async () => {
  const numbers = [0.1, 0.2, Decimal128.fromString('0.005'), Long.MAX_VALUE, Long.MAX_VALUE, -(2 ** 53 - 1)]
  const others = ['12', NaN, Infinity, Decimal128.fromString('NaN'), [3], { a: 1 }]
  await sell(...[...numbers, ...others, null].map((total) => ({ total })), {})
  const { current, notes } = await run({ kind: 'sum', field: 'total' })
  expect(values(current)).toEqual(['18437736874454810623.305'])
  expect(notes).toEqual(['6 values are left out: "total" holds something other than a number.'])
})

test.each([
  [[1, 2, null, 'x'], '3', '1.5'],
  [[0.1, -0.1], '0', '0'],
  [[-1e-7, -2e-7], '-0.0000003', '-0.00000015'],
  [[Decimal128.fromString('1.5E+3')], '1500', '1500'],
  [['x'], undefined, undefined],
])('the sum and average of %j', async (totals, sum, average) => {
  await sell(...totals.map((total) => ({ total })))
  const of = async (kind) => values((await run({ kind, field: 'total' })).current)[0]
  expect([await of('sum'), await of('average')]).toEqual([sum, average])
})

test('every item of a list is added, equal ones too', async () => {
  await sell(
    { lines: [{ quantity: 2 }, { quantity: 2 }, {}] },
    { lines: [{ quantity: 5 }] },
    { lines: [] },
    {},
  )
  const of = async (kind) => values((await run({ kind, field: 'lines.quantity' })).current)
  expect([await of('sum'), await of('average')]).toEqual([['9'], ['3']])
})

test('money is added by currency, in major units, whatever its scaler', async () => {
  const money = (amount, scaler, currency) => ({ amount, scaler, currency })
  await bill(
    { price: money(1995, 2, 'eur'), extras: [money(1, 2, 'eur'), money(1, 2, 'eur'), money(7, 0, 'jpy')] },
    { price: money(5, 3, 'eur') },
    { price: money(500, 0, 'jpy') },
    { price: money(1, 'two', 'eur') },
    { price: { amount: 1, scaler: 2 } },
    { price: 19.95 },
  )
  const sum = (field) => run({ collection: 'bills', kind: 'sum', field })
  const { current, notes } = await sum('price')
  expect(values(current)).toEqual(['19.955 eur', '500 jpy'])
  expect(notes).toEqual(['3 values are left out: "price" holds something other than an amount of money.'])
  expect((await sum('price.amount')).current).toEqual(current)
  expect(values((await sum('extras')).current)).toEqual(['0.02 eur', '7 jpy'])
  const hidden = await ask({ collection: 'bills', kind: 'sum', field: 'price' }, 'UTC', app.as('clerk'))
  expect(hidden.status).toBe(403)
})

// The moment, the period, and where the one before it starts and ends, in Berlin.
test.each([
  ['2024-04-01T10:00:30+02:00', period('day'), '2024-03-31T00:00+01:00', '2024-03-31T10:01+02:00'],
  ['2024-04-01T02:30:00+02:00', period('day'), '2024-03-31T00:00+01:00', '2024-03-31T03:31+02:00'],
  ['2024-10-28T23:59:59+01:00', period('day'), '2024-10-27T00:00+02:00', '2024-10-28T00:00+01:00'],
  ['2024-10-30T12:00:00+01:00', period('week'), '2024-10-21T00:00+02:00', '2024-10-23T12:01+02:00'],
  ['2024-10-30T12:00:00+01:00', period('day', 7), '2024-10-17T00:00+02:00', '2024-10-23T12:01+02:00'],
  ['2024-01-15T00:10:00+01:00', period('month'), '2023-12-01T00:00+01:00', '2023-12-15T00:11+01:00'],
  ['2024-03-30T08:00:00+01:00', period('month'), '2024-02-01T00:00+01:00', '2024-03-01T00:00+01:00'],
  ['2024-02-29T08:00:00+01:00', period('year'), '2023-01-01T00:00+01:00', '2023-03-01T00:00+01:00'],
])('at %s, %j is compared with the same part of the one before', async (now, asked, from, to) => {
  itIs(now)
  const [start, end] = [Date.parse(from), Date.parse(to)]
  await sellAt(start - 1, start, end - 1, now, Date.parse(now) + 60_000)
  const result = await run({ kind: 'sum', field: 'total', period: asked }, 'Europe/Berlin')
  expect(result.previous.where).toEqual({
    at: { $gte: new Date(start).toJSON(), $lt: new Date(end).toJSON() },
  })
  expect([values(result.current), values(result.previous)]).toEqual([['1'], ['2']])
})

test("a trend has a bar for each of the viewer's days, an empty one and one of 25 hours too", async () => {
  itIs('2024-10-29T12:00:00+01:00')
  await sellAt('2024-10-26T23:59+02:00', '2024-10-27T00:00+02:00', '2024-10-27T23:59+01:00', Date.now())
  const trend = { kind: 'trend', period: period('day', 3), where: { at: { $ne: null } } }
  const { bars } = await run({ ...trend, measure: { kind: 'sum', field: 'total' } }, 'Europe/Berlin')
  expect(bars.map((bar) => [bar.from, bar.count, ...values(bar)])).toEqual([
    ['2024-10-27', 2, '2'],
    ['2024-10-28', 0],
    ['2024-10-29', 1, '1'],
  ])
  expect((await run(trend, 'UTC')).bars.map(({ count }) => count)).toEqual([1, 0, 1])
  expect((await run({ ...trend, period: period('year') })).bars).toMatchObject([
    { to: '2025-01-01', count: 4 },
  ])
})

test('dates that are declared as text, and ids, mark periods too', async () => {
  itIs('2024-08-02T01:00:00+02:00')
  await bill(
    { day: '2024-08-02', seen: '2024-08-01T22:30:00Z' },
    { day: '2024-08-01', seen: '2024-07-31T22:30:00Z' },
    { day: '2024-08-01', seen: '2024-08-01T12:00:00Z' },
  )
  await sell({ _id: ObjectId.createFromTime(Date.now() / 1000) })
  const by = (field, collection = 'bills', kind = 'count') =>
    run({ collection, kind, period: period('day', 1, field) }, 'Europe/Berlin')
  expect([await by('day'), await by('seen'), await by('_id', 'sales')].map(counts)).toEqual([
    [1, 2],
    [1, 1],
    [1, 0],
  ])
  expect((await by('seen', 'bills', 'trend')).bars[0].count).toBe(1)
})

test('a date that is stored as text or as a list is left out, and the tile says so', async () => {
  itIs('2024-08-02T12:00:00Z')
  await sell({ at: new Date() }, { at: '2024-08-02' }, { at: [new Date(0), new Date()] }, {})
  const { bars, notes } = await run({ kind: 'trend', period: period('day', 2) })
  expect(bars.map(({ count }) => count)).toEqual([0, 1])
  expect(notes).toEqual(['2 documents are left out: "at" is not stored as its type says.'])
})

test('a breakdown keeps its filter and period in each bar, and may go through a reference', async () => {
  const { insertedId: shop } = await app.db.collection('shops').insertOne({ name: 'High Street' })
  const at = new Date()
  await sell({ at, shop, total: 5 }, { at, shop, total: 1 }, { at, total: 5 }, { shop, total: 5 })
  const tile = { kind: 'breakdown', field: 'shop.name', where: { total: 5 }, period: period('year', 2) }
  expect((await run(tile)).distribution).toMatchObject({
    total: 2,
    bars: [{ value: 'High Street', count: 1 }],
    missing: { count: 1 },
  })
})

test("a short table has its saved filter's order, and those of its columns that the viewer may see", async () => {
  await sell(...[1, 2, 3].map((total) => ({ total, cost: 1, status: 'paid' })), { total: 4 })
  const view = { sort: '-total', columns: ['total', 'cost'], sharedWith: ['clerk'] }
  await app.post('_/filters', { collection: 'sales', name: 'Top', ...view })
  const table = await run({ kind: 'table', filter: 'Top', limit: 2 }, 'UTC', app.as('clerk'))
  expect(table).toMatchObject({ columns: ['total'], sort: '-total', total: 3 })
  expect(table.items).toEqual([3, 2].map((total, place) => ({ _id: table.display[place].key, total })))
})

test("a tile adds up only the viewer's rows", async () => {
  await sell({ total: 1, status: 'paid' }, { total: 10 }, { total: 100, status: 'paid', deleted: true })
  const sum = async (client) => values((await run({ kind: 'sum', field: 'total' }, 'UTC', client)).current)
  expect([await sum(app), await sum(app.as('clerk'))]).toEqual([['11'], ['1']])
})

test('with two roles, a tile and its links have the rows of the one that shows its field', async () => {
  await sell({ cost: 1, status: 'open' }, { status: 'open' }, { cost: 10, status: 'paid' })
  const { current } = await run({ kind: 'sum', field: 'cost' }, 'UTC', app.as('clerk,buyer'))
  expect([current.count, values(current)]).toEqual([2, ['1']])
})

test('a short table with no order of its own has the newest first', async () => {
  await sell({ total: 1 }, { total: 2 })
  expect((await run({ kind: 'table' })).items.map(({ total }) => total)).toEqual([2, 1])
})

test.each([
  [{ kind: 'count', collection: 'gone' }, 'There is no collection named "gone".'],
  [{ kind: 'sum', field: 'gone' }, '"gone" is not a known field.'],
  [{ kind: 'table', columns: ['gone'] }, '"gone" is not a known field.'],
  [
    { kind: 'count', filter: 'a'.repeat(24) },
    'Its saved filter has been deleted, or is not shared with you.',
  ],
  [{ kind: 'sum', field: 'status' }, '"status" holds neither numbers nor money, so it has no sum.'],
  [{ kind: 'sum', field: 'shop.name' }, 'belongs to another collection'],
  [{ kind: 'trend', period: period('day', 2, 'total') }, '"total" does not hold one date'],
  [{ kind: 'trend', period: period('day', 101) }, 'period.last: '],
  [{ kind: 'pie' }, 'kind: '],
])('%j fails with its reason', async (tile, reason) => {
  expect((await ask(tile)).body._error).toContain(reason)
})

test('a tile that takes too long is stopped', async () => {
  await sell(...Array.from({ length: 3000 }, () => ({ total: 1 })))
  const hasty = await startApp({ ...config, limits: { queryMs: 50 } }, { uri: app.uri })
  const { body } = await ask({ kind: 'sum', field: 'total', filter: 'slow' }, 'UTC', hasty)
  await hasty.close()
  expect(body._error).toContain('limits.queryMs')
})
