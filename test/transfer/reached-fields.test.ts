import { Mongoose, Schema } from 'mongoose'
import { expect, test } from 'vitest'
import { startApp } from '../harness.ts'
import { id, key, useOrders } from './orders.ts'

const world = useOrders({ limits: { populateBytes: 200_000 } })
const selecting = (...paths: string[]) => ({ select: Object.fromEntries(paths.map((path) => [path, 1])) })
const orderA = async (query) => (await world.app.get(`orders/${key(21)}`, query)).item

test('select goes through references, lists of them and other keys', async () => {
  const paths = [
    'customer.tier',
    'customer.company.owner.name',
    'payer.name',
    'watchers.name',
    'lines.maker.name',
  ]
  expect(await orderA(selecting(...paths))).toEqual({
    _id: key(21),
    customer: { tier: 'gold', company: { owner: { name: 'Bo' } } },
    payer: { name: 'Bo' },
    watchers: [{ name: 'Bo' }, null, { name: 'Cy' }],
    lines: [{ maker: { name: 'Acme' } }],
  })
  const { item } = await world.app.get(`customers/${key(11)}`, selecting('orders.payer.name'))
  expect(item.orders).toEqual([{ payer: { name: 'Bo' } }])
})

test('populate goes on only along the path that was named', async () => {
  await world.app.db.collection('orders').updateOne({ code: 'A' }, { $set: { watchers: [id(11)] } })
  expect(await orderA({ populate: 'customer.company,watchers' })).toMatchObject({
    customer: { name: 'Ann', company: { name: 'Acme', owner: key(12) } },
    watchers: [{ name: 'Ann', company: key(1) }],
  })
})

test('a reference at the end of a path has its link', async () => {
  const { body } = await world.app.get(`orders/${key(21)}`, {
    ...selecting('customer.company'),
    display: 'true',
  })
  expect(body._display.references['/customer/company'].label).toBe('Acme')
})

test('the rows of a page are read again by their keys, whatever the types of their ids', async () => {
  await world.app.db
    .collection('orders')
    .insertMany([7, 'old', { a: 1 }, key(99)].map((_id) => ({ _id, customer: id(12) })))
  const { _display } = (await world.app.get('orders', { where: { customer: key(12) }, display: 'true' })).body
  const { items } = await world.app.get('orders', {
    ids: _display.map((row) => row.key),
    ...selecting('customer.name'),
  })
  expect(items.map(({ customer }) => customer.name)).toEqual(Array(4).fill('Bo'))
  expect((await world.app.get('orders', { ids: [7] })).text).toMatch(/must be a JSON list of keys/)
})

test('a page takes one query for each relation', async () => {
  const read = () =>
    world.app.get('orders', selecting('customer.tier', 'customer.name', 'customer.company.name'))
  for (const name of ['customers', 'companies']) expect(await world.queriesTo(name, read)).toHaveLength(1)
})

test("each hop obeys the role, and so do a table's first columns", async () => {
  const clerk = world.app.as('clerk')
  const { items } = await clerk.get('orders', { ...selecting('customer.name'), sort: 'code' })
  expect(items.map(({ customer }) => customer)).toEqual([{ name: 'Ann' }, undefined, undefined, undefined])
  for (const path of ['customer.note', 'customer.company.name']) {
    expect((await clerk.get('orders', selecting(path))).status).toBe(403)
    expect(
      (await clerk.post('_/filters', { collection: 'orders', name: 'Mine', columns: [path] })).status,
    ).toBe(403)
  }
  const { collections } = (await clerk.get('_/manifest')).body
  expect(collections.find(({ name }) => name === 'orders').columns).toEqual(['code', 'customer.tier'])
})

test.each([
  [selecting('customer.teir'), '"customer.teir" is not a known field'],
  [selecting('watchers.0.name'), 'goes through a position in a list'],
  [selecting('customer.company.owner.company.name'), 'at most 3 references'],
  [{ populate: 'customer.company.owner.company' }, 'at most 3 references'],
  [{ populate: 'customer.tier' }, '"customer.tier" is not a reference'],
])('%j is refused even where there is no row', async (query, reason) => {
  const { status, text } = await world.app.get('orders', { ...query, where: { code: 'none' } })
  expect([status, text.replaceAll('\\', '')]).toEqual([400, expect.stringContaining(reason)])
})

test('what further hops add counts at each place where it stands', async () => {
  const { db } = world.app
  await db.collection('companies').updateOne({}, { $set: { name: 'x'.repeat(20_000) } })
  await db.collection('orders').updateOne({ code: 'A' }, { $set: { watchers: Array(20).fill(id(11)) } })
  expect((await orderA({ populate: 'watchers' })).watchers).toHaveLength(20)
  expect((await world.app.get('orders', { populate: 'watchers.company' })).text).toMatch(/populateBytes/)
})

test('a virtual with too many documents is refused, and not cut short', async () => {
  await world.app.db
    .collection('orders')
    .insertMany(Array.from({ length: 100 }, () => ({ customer: id(11) })))
  expect((await world.app.get('_/export/customers', selecting('orders.code'))).text).toMatch(/more than 100/)
})

const exported = ['customer', 'customer.since', 'customer.company', 'customer.company.name', 'watchers.name']

test('an export gives each path a column, and the references their ids', async () => {
  const query = { ...selecting(...exported), where: { code: 'A' } }
  const { text } = await world.app.get('_/export/orders', { ...query, format: 'csv' })
  expect(text.trim().split('\r\n')).toEqual([
    `_id,${exported.join()}`,
    `${key(21)},${key(11)},2020-03-04T00:00:00.000Z,${key(1)},Acme,"[""Bo"",null,""Cy""]"`,
  ])
  expect(JSON.parse((await world.app.get('_/export/orders', { ...query, format: 'json' })).text)).toEqual([
    {
      _id: key(21),
      customer: key(11),
      'customer.since': '2020-03-04T00:00:00.000Z',
      'customer.company': key(1),
      'customer.company.name': 'Acme',
      'watchers.name': ['Bo', null, 'Cy'],
    },
  ])
})

test.each(['csv', 'tsv', 'xlsx', 'json', 'ndjson'])(
  'such an export comes back from %s as no change',
  async (format) => {
    for (const paths of [
      exported,
      ['customer.tier', 'payer.since', 'lines.maker.name'],
      ['customer.since'],
    ]) {
      const { bytes } = await world.app.get('_/export/orders', { ...selecting(...paths), format })
      const { body } = await world.app.post('_/import/orders', bytes, {
        query: { format, clearEmpty: 'true' },
      })
      expect(body._summary).toMatchObject({ unchanged: 4 })
    }
  },
)

test("the config's columns are checked in the collection that they lead to", async () => {
  const schema = new Schema({ name: String, parent: { type: Schema.Types.ObjectId, ref: 'Part' } })
  const models = [{ model: new Mongoose().model('Part', schema), columns: ['parent.name', 'parent.nmae'] }]
  await expect(startApp({ models })).rejects.toThrow(
    /"nmae" is not a field of Parts, so there is no column "parent.nmae"/,
  )
})
