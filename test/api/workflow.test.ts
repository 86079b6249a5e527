import { setTimeout as sleep } from 'node:timers/promises'
import { Mongoose } from 'mongoose'
import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest'
import { compileConfig } from '../../lib/server/config/compile.ts'
import { startApp, type App } from '../harness.ts'

const calls: string[] = []

function configure() {
  const mongoose = new Mongoose()
  const Label = mongoose.model('Label', new mongoose.Schema({ text: String }), 'labels')
  const operations = {
    ship: {
      when: { status: 'paid' },
      parameters: { carrier: { type: 'shortString', default: 'post' } },
      async run({ document, input, caller }) {
        calls.push(caller.kind)
        await Label.create({ text: input.carrier })
        if (input.carrier === 'pigeon') throw new Error('No pigeon is free.')
        // Long enough for a second request to load the same version.
        await sleep(30)
        document.status = 'shipped'
        return { code: `${input.carrier}-1` }
      },
    },
    quote: { preview: true, run: ({ dryRun }) => (dryRun ? 'estimate' : 'price') },
    claim: { when: { owner: { $me: 'name' }, due: { $lt: { $now: '-1d' } } }, danger: true, run() {} },
  }
  const schema = new mongoose.Schema({ status: String, owner: String, due: Date })
  const Order = mongoose.model('Order', schema, 'orders')
  const hand = {
    when: { status: 'held' },
    async run({ document }) {
      await Order.updateOne({ _id: document._id }, { owner: 'Bea' })
      document.status = 'paid'
      return Order.findById(document._id)
    },
  }
  const text = { type: 'shortString' }
  const each = (permission) => ({ Order: permission, parcel: permission, crates: permission })
  return {
    models: [Label, { model: Order, operations: { ...operations, hand } }],
    docTypes: [
      {
        name: 'parcel',
        pluralName: 'parcels',
        fields: { status: text, owner: text, due: { type: 'dateTimeUtc' } },
        operations: { ...operations, lose: { when: { status: 'lost' }, implementation: () => ({}) } },
      },
    ],
    domain: {
      crates: {
        schema: { status: 'string', owner: 'string', due: 'date' },
        resourceMethods: ['GET', 'POST'],
        itemMethods: ['GET', 'PATCH'],
        preHandler: (req, res, next) => (req.headers['x-barred'] ? res.status(403).json({}) : next()),
        operations,
      },
    },
    roleTypes: [
      {
        name: 'blind',
        docPermissions: each({ query: { fieldsTreatment: 'blacklist', fields: ['status'] }, update: true }),
      },
      { name: 'reader', docPermissions: each({ query: true }) },
      { name: 'packer', docPermissions: each({ update: { operations: ['ship'] }, rows: { owner: 'Ann' } }) },
    ],
    trustRoleHeaders: true,
  }
}

let app: App
let twin: App
beforeAll(async () => {
  app = await startApp(configure())
  twin = await startApp(configure(), { uri: app.uri })
})
afterAll(async () => {
  await twin.close()
  await app.close()
})
beforeEach(async () => {
  calls.length = 0
  for (const name of ['orders', 'parcels', 'crates', 'labels']) await app.db.collection(name).deleteMany({})
})

const dry = { query: { dryRun: true } }
const offering = { display: true, operations: true }
const labels = () => app.db.collection('labels').countDocuments()

describe.each(['orders', 'parcels', 'crates'])('operations of %s', (name) => {
  const create = async (fields) => (await app.post(name, fields)).item._id as string
  const run = (id, operation, input = {}, sending = {}, client: any = app) =>
    client.post(`${name}/${id}/operations/${operation}`, input, sending)
  const offers = async (client, id) => (await client.get(`${name}/${id}`, offering)).body._display.operations

  test('run changes the document, gives a result, and is undone with what it wrote elsewhere', async () => {
    const id = await create({ status: 'paid' })
    const { item, body, changeId } = await run(id, 'ship', { carrier: 'van' }, { query: offering })
    expect([item.status, body._result, body._display.operations]).toEqual([
      'shipped',
      { code: 'van-1' },
      ['quote'],
    ])
    expect([calls, await labels()]).toEqual([['token'], 1])
    await app.post(`_/changes/${changeId}/undo`)
    expect([(await app.get(`${name}/${id}`)).item.status, await labels()]).toEqual(['paid', 0])
  })

  test('what run throws is the message, and its writes are withdrawn', async () => {
    const { status, body } = await run(await create({ status: 'paid' }), 'ship', { carrier: 'pigeon' })
    expect([status, body._error, await labels()]).toEqual([400, 'No pigeon is free.', 0])
  })

  test('a dry run calls run only with preview: true', async () => {
    const id = await create({ status: 'paid' })
    expect([(await run(id, 'ship', {}, dry)).status, calls]).toEqual([200, []])
    expect((await run(id, 'quote', {}, dry)).body._result).toBe('estimate')
    expect((await run(id, 'quote')).body._result).toBe('price')
  })

  test('elsewhere it gets 409 with the reason, also in a dry run', async () => {
    const id = await create({ status: 'delivered' })
    for (const sending of [{}, dry]) {
      const { status, body } = await run(id, 'ship', {}, sending)
      expect([status, body._code]).toEqual([409, 'not_applicable'])
      expect(body._error).toMatch(/^"Ship" does not apply to this \w+ now\. Status is "delivered"\.$/)
    }
    expect(calls).toEqual([])
  })

  test('requests at once, single and in bulk, on two instances, ship once', async () => {
    const id = await create({ status: 'paid' })
    const replies = await Promise.all(
      [app, twin].flatMap((one) => [
        run(id, 'ship', {}, {}, one),
        one.post(`_/bulk/${name}`, { ids: [id], operation: 'ship' }),
      ]),
    )
    expect(replies.map(({ status }) => status).sort()).toEqual([200, 409, 409, 409])
    expect([calls.length, await labels()]).toEqual([1, 1])
    expect(await app.db.collection('fieldbook_locks').countDocuments()).toBe(0)
  })

  test('reads and lists name what applies, by placeholders and row rules too, and only when asked', async () => {
    const owner = (await app.get('_/manifest')).body.caller.name
    const ids = [
      await create({ status: 'paid', owner: 'Ann' }),
      await create({ status: 'paid', owner, due: '2020-01-01T00:00:00Z' }),
      await create({ status: 'new', owner, due: '2999-01-01T00:00:00Z' }),
    ]
    const listed = async (client) => {
      const { _display } = (await client.get(name, offering)).body
      return ids.map((id) => _display.find(({ key }) => key === id).operations)
    }
    expect(await listed(app)).toEqual([['ship', 'quote'], ['ship', 'quote', 'claim'], ['quote']])
    expect(await listed(app.as('reader'))).toEqual([[], [], []])
    expect(await listed(app.as('reader,packer'))).toEqual([['ship'], [], []])
    expect((await app.as('reader,packer').post(`_/offers/${name}`, {})).items).toEqual([
      { operation: 'ship', count: 1 },
    ])
    expect((await app.get(name, { display: true })).text).not.toContain('operations')
    expect((await app.get(name, { operations: true })).body._error).toContain('needs `display=true`')
  })

  test('in bulk it runs where it applies, and counts the rest', async () => {
    const ids = [await create({ status: 'paid' }), await create({ status: 'new' })]
    await create({ status: 'paid' })
    expect((await app.post(`_/offers/${name}`, { ids })).items.slice(0, 2)).toEqual([
      { operation: 'ship', count: 1 },
      { operation: 'quote', count: 2 },
    ])
    const bulk = async (sending = {}) =>
      (await app.post(`_/bulk/${name}`, { ids, operation: 'ship' }, sending)).body
    expect([(await bulk(dry))._notApplicable, calls]).toEqual([1, []])
    expect(await bulk()).toMatchObject({
      _notApplicable: 1,
      _summary: { updated: 1, unchanged: 1, failed: 0 },
    })
    expect((await bulk())._error).toBe('"Ship" applies to none of these documents now.')
  })

  test('only a real run tells a role of a condition on a field that it may not read', async () => {
    const blind = app.as('blind')
    const [paid, other] = [await create({ status: 'paid' }), await create({ status: 'new' })]
    expect(await offers(blind, other)).toEqual(await offers(blind, paid))
    expect((await run(other, 'ship', {}, dry, blind)).status).toBe(200)
    expect((await blind.post(`_/offers/${name}`, {})).items[0]).toEqual({ operation: 'ship', count: 2 })
    const { status, body } = await run(other, 'ship', {}, {}, blind)
    expect([status, /status|new/i.test(body._error)]).toEqual([409, false])
    expect((await run(paid, 'ship', {}, {}, blind)).status).toBe(200)
  })

  test('the manifest says what is dangerous, and holds no condition on a hidden field', async () => {
    const { operations } = (await app.get('_/manifest')).body.collections.find((one) => one.name === name)
    expect(operations.filter(({ danger }) => danger).map((one) => one.name)).toEqual(['claim'])
    expect(JSON.stringify(operations)).toContain('paid')
    expect((await app.as('blind').get('_/manifest')).text).not.toContain('paid')
  })
})

test('what a service writes to the document itself is part of the one change', async () => {
  const { item: before } = await app.post('orders', { status: 'held', owner: 'Ann' })
  const { item, body, changeId } = await app.post(`orders/${before._id}/operations/hand`)
  expect([item, body._result]).toEqual(Array(2).fill({ ...before, status: 'paid', owner: 'Bea' }))
  await app.post(`_/changes/${changeId}/undo`)
  expect((await app.get(`orders/${before._id}`)).item).toEqual(before)
})

test('/data enforces when', async () => {
  const { _id } = (await app.post('parcels', { status: 'new' })).item
  const headers = { 'x-request-id': crypto.randomUUID() }
  expect((await app.post(`/data/parcels/${_id}:lose`, {}, { headers })).status).toBe(409)
})

test("a resource's preHandler guards its operations", async () => {
  const { _id } = (await app.post('crates', { status: 'paid' })).item
  const { status } = await app.post(`crates/${_id}/operations/ship`, {}, { headers: { 'x-barred': 'yes' } })
  expect([status, calls]).toEqual([403, []])
})

test.each([
  [{ when: { staus: 'paid' }, run() {} }, /when: "staus" is not a known field.\s+Did you mean "status"/],
  [{ when: { status: { $param: 'x' } }, run() {} }, /Nobody is asked for a \$param/],
  [{ when: { status: undefined }, run() {} }, /holds an undefined value/],
  [{ when: 'paid', run() {} }, /when: must be a condition/],
  [{ run() {}, implementation() {} }, /has both an implementation and run/],
  [{}, /implementation: is missing/],
])('the config is checked: %j', (ship, message) => {
  const fields = { status: { type: 'shortString' } }
  const docTypes = [{ name: 'parcel', pluralName: 'parcels', fields, operations: { ship } }]
  expect(() => compileConfig({ docTypes })).toThrow(message)
})
