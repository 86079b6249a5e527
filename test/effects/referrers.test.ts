import { ObjectId } from 'mongodb'
import { Mongoose } from 'mongoose'
import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest'
import { compileConfig } from '../../lib/server/config/compile.ts'
import { startApp, type App } from '../harness.ts'

const onDocument = { document: true, query: false }
/** What a test has a hook do, by the hook's name. */
let hooks: Record<string, (document: any) => unknown> = {}

function config() {
  const mongoose = new Mongoose()
  const { Schema } = mongoose
  const ref = (name: string, onDelete?: string) => ({ type: String, ref: name, onDelete })
  const model = (name: string, paths: object, hooked = false) => {
    const schema = new Schema({ _id: String, team: String, ...paths }, { versionKey: false })
    if (hooked) {
      schema.pre('deleteOne', onDocument, async function () {
        await hooks[`delete ${name}`]?.(this)
      })
      schema.post('save', async (document) => void (await hooks[`saved ${name}`]?.(document)))
    }
    return mongoose.model(name, schema)
  }
  const line = new Schema({ buyer: ref('Customer'), quantity: Number }, { _id: false })
  return {
    trustRoleHeaders: true,
    models: [
      model('Customer', { code: String, orders: Number, twin: ref('Customer') }, true),
      model('Order', { customer: ref('Customer', 'cascade') }, true),
      model('Parcel', { order: ref('Order', 'cascade') }),
      model('Invoice', { order: ref('Order', 'restrict'), payer: ref('Customer', 'restrict') }),
      {
        model: model('Club', { members: [ref('Customer')] }),
        references: { members: { onDelete: 'unset' } },
      },
      model('Basket', { lines: [line] }),
      model('Voucher', { code: { ...ref('Customer'), foreignField: 'code' } }),
      model('Comment', { kind: String, about: { type: String, refPath: 'kind' } }),
      model('Contract', { party: { ...ref('Customer'), required: true } }),
      model('Step', { next: ref('Step', 'cascade') }),
      model('Folder', { parent: ref('Folder', 'restrict'), twin: ref('Folder', 'unset') }),
      { model: model('Blog', { deletedAt: Date }), softDelete: 'deletedAt' },
      { model: model('Post', { blog: ref('Blog', 'cascade'), deletedAt: Date }), softDelete: 'deletedAt' },
      model('Stat', { count: Number }),
    ],
    docTypes: ['author', 'book'].map((name) => ({
      name,
      pluralName: `${name}s`,
      policy: { canDeleteDocuments: true },
      fields: { editor: { ref: 'author', canUpdate: true }, writer: { ref: 'author' } },
      references: { writer: { onDelete: 'restrict' } },
    })),
    roleTypes: [
      {
        name: 'clerk',
        docPermissions: {
          Customer: true,
          Order: { query: true, delete: true, rows: { team: 'ours' } },
          Parcel: { query: true },
          Basket: { query: { fieldsTreatment: 'blacklist', fields: ['lines'] }, update: true },
        },
      },
    ],
  }
}

let app: App
beforeAll(async () => void (app = await startApp(config())))
afterAll(() => app.close())

const stored = (name: string) => app.db.collection<any>(name)
const modelOf = (name: string) => app.runtime.collections.get(name).model
const names = () => [...app.runtime.collections.keys()]

beforeEach(async () => {
  hooks = {}
  await Promise.all([...names(), 'fieldbook_changes'].map((name) => stored(name).deleteMany()))
})

/** Each collection's documents, by their ids. */
async function seed(data: Record<string, Record<string, object>>) {
  for (const [name, documents] of Object.entries(data))
    await stored(name).insertMany(Object.entries(documents).map(([_id, fields]) => ({ _id, ...fields })))
  return everything()
}

async function everything() {
  const all = await Promise.all(names().map((name) => stored(name).find().sort({ _id: 1 }).toArray()))
  const byId = (found) => Object.fromEntries(found.map(({ _id, ...fields }) => [_id, fields]))
  return Object.fromEntries(
    all.flatMap((found, place) => (found.length > 0 ? [[names()[place], byId(found)]] : [])),
  )
}

const remove = (path: string, query = {}, client: any = app) => client.delete(path, { query })
const bulk = (name: string, body: object, query = {}) =>
  app.post(`_/bulk/${name}`, { delete: true, ...body }, { query })
const effectsOf = ({ body }) =>
  body._effects
    .map(({ collection, path, action, count }) => `${action} ${count} ${collection}.${path}`)
    .sort()
const activity = async () => (await app.get('_/changes')).items
const dryRun = true

async function undo(changeId: string) {
  const { body } = await app.post(`_/changes/${changeId}/undo`)
  expect(body._clashes).toEqual([])
  return body.changeId
}

const shop = {
  customers: { ann: { code: 'A' }, bea: { code: 'B' } },
  orders: { o1: { customer: 'ann' }, o2: { customer: 'ann' }, o3: { customer: 'bea' } },
  parcels: { p1: { order: 'o1' }, p2: { order: 'o3' } },
  clubs: { both: { members: ['ann', 'bea', 'ann'] }, one: { members: ['ann'] } },
  baskets: {
    b1: {
      lines: [
        { buyer: 'ann', quantity: 1 },
        { buyer: 'bea', quantity: 2 },
      ],
    },
  },
  vouchers: { v1: { code: 'A' } },
  comments: { c1: { kind: 'Customer', about: 'ann' }, c2: { kind: 'Order', about: 'ann' } },
}

test('rules hold through every level, as one change that one undo takes back', async () => {
  const before = await seed(shop)
  expect(effectsOf(await remove('customers/ann', { dryRun }))).toEqual([
    'cascade 1 parcels.order',
    'cascade 2 orders.customer',
    'keep 1 baskets.lines.buyer',
    'keep 1 comments.about',
    'keep 1 vouchers.code',
    'unset 2 clubs.members',
  ])
  expect([await everything(), await activity()]).toEqual([before, []])

  const { changeId } = await remove('customers/ann')
  const after = {
    ...before,
    customers: { bea: { code: 'B' } },
    orders: { o3: { customer: 'bea' } },
    parcels: { p2: { order: 'o3' } },
    clubs: { both: { members: ['bea'] }, one: { members: [] } },
  }
  expect(await everything()).toEqual(after)
  expect(await activity()).toMatchObject([{ changeId, action: 'delete', effects: { length: 3 } }])
  expect((await remove('customers/ann')).changeId).toBeNull()

  const undone = await undo(changeId)
  expect(await everything()).toEqual(before)
  const redone = await undo(undone)
  expect(await everything()).toEqual(after)
  await app.post(`_/changes/${redone}/restore`)
  expect(await everything()).toEqual(before)
})

test.each([
  [
    { referrers: 'unset' },
    {
      baskets: { b1: { lines: [{ quantity: 1 }, { buyer: 'bea', quantity: 2 }] } },
      vouchers: { v1: {} },
      comments: { ...shop.comments, c1: { kind: 'Customer' } },
    },
  ],
  [{ referrers: 'cascade' }, { baskets: undefined, vouchers: undefined, comments: { c2: shop.comments.c2 } }],
  [
    { moveTo: 'bea' },
    {
      orders: { o1: { customer: 'bea' }, o2: { customer: 'bea' }, o3: { customer: 'bea' } },
      parcels: shop.parcels,
      clubs: { both: { members: ['bea'] }, one: { members: ['bea'] } },
      baskets: {
        b1: {
          lines: [
            { buyer: 'bea', quantity: 1 },
            { buyer: 'bea', quantity: 2 },
          ],
        },
      },
      vouchers: { v1: { code: 'B' } },
      comments: { ...shop.comments, c1: { kind: 'Customer', about: 'bea' } },
    },
  ],
])('%j reaches lists, foreign fields and chosen targets, singly and in bulk', async (choice, expected) => {
  const before = await seed(shop)
  const ways = [
    async () => (await remove('customers/ann', choice)).changeId,
    async () => (await bulk('customers', { ids: ['ann'], ...choice })).body.changeId,
  ]
  for (const way of ways) {
    const changeId = await way()
    const after = await everything()
    for (const [name, documents] of Object.entries(expected)) expect(after[name]).toEqual(documents)
    await undo(changeId)
    expect(await everything()).toEqual(before)
  }
})

test('restrict blocks at any depth and says why, unless the referrer goes too or is moved', async () => {
  const before = await seed({ ...shop, invoices: { i1: { order: 'o1' }, i2: { payer: 'ann' } } })
  for (const query of [{}, { dryRun }, { referrers: 'cascade' }]) {
    const reply = await remove('customers/ann', query)
    expect([reply.status, reply.body._error]).toEqual([
      409,
      expect.stringMatching(/1 Invoice \(payer\), 1 Invoice \(order\)/),
    ])
    expect(effectsOf(reply)).toContain('restrict 1 invoices.order')
  }
  expect([await everything(), await activity()]).toEqual([before, []])
  const { changeId } = await remove('customers/ann', { moveTo: 'bea' })
  const merged = await everything()
  expect(merged.invoices.i2).toEqual({ payer: 'bea' })
  await undo(await undo(changeId))
  expect(await everything()).toEqual(merged)
})

test('what cannot be done is refused before anything is written', async () => {
  const before = await seed({ ...shop, contracts: { k: { party: 'ann' } } })
  const refusals = [
    [remove('customers/ann', { moveTo: 'ann' }), 400, /being deleted/],
    [remove('customers/ann', { moveTo: 'nobody' }), 400, /id of no Customer/],
    [remove('customers/ann', { moveTo: 'bea', referrers: 'unset' }), 400, /not both/],
    [remove('customers/ann', { referrers: 'drop' }), 400, /keep, unset or cascade/],
    [remove('customers/ann', { referrers: 'unset' }), 409, /"party", which is required/],
    [bulk('customers', { where: {}, moveTo: 'bea' }), 400, /being deleted/],
    [app.post('_/bulk/customers', { where: {}, patch: {}, moveTo: 'bea' }), 400, /Only a delete/],
  ] as const
  for (const [reply, status, message] of refusals)
    expect(await reply).toMatchObject({ status, body: { _error: expect.stringMatching(message) } })
  expect(await everything()).toEqual(before)
})

test('a value that another document still has keeps its referrers, and an heir never refers to itself', async () => {
  await seed({
    customers: { ann: { code: 'A' }, bea: { code: 'A', twin: 'ann' } },
    vouchers: { v: { code: 'A' } },
  })
  expect(effectsOf(await remove('customers/ann', { dryRun }))).toEqual(['keep 1 customers.twin'])
  await remove('customers/ann', { moveTo: 'bea' })
  expect(await everything()).toEqual({ customers: { bea: { code: 'A' } }, vouchers: { v: { code: 'A' } } })
})

test('circles end, also when both ends are deleted at once', async () => {
  const before = await seed({
    steps: { a: { next: 'b' }, b: { next: 'c' }, c: { next: 'a' } },
    folders: { f: { parent: 'f' } },
  })
  const { changeId } = await remove('steps/a')
  expect((await everything()).steps).toBeUndefined()
  await undo(changeId)
  expect(await everything()).toEqual(before)
  const replies = await Promise.all(['steps/a', 'steps/b', 'folders/f'].map((path) => remove(path)))
  expect(replies.map(({ status }) => status)).toEqual([204, 204, 204])
  expect(await everything()).toEqual({})
})

describe('hooks', () => {
  test("each referrer's run, even on the document that is deleted, and are taken back with it", async () => {
    const before = await seed({ ...shop, customers: { ann: { orders: 2 } }, stats: { orders: { count: 3 } } })
    hooks['delete Order'] = async ({ customer }) => {
      await modelOf('stats').updateOne({}, { $inc: { count: -1 } })
      await modelOf('customers').updateOne({ _id: customer }, { $inc: { orders: -1 } })
    }
    hooks['delete Customer'] = ({ _id }) => modelOf('orders').deleteMany({ customer: _id })
    const { changeId } = await remove('customers/ann')
    expect((await everything()).stats).toEqual({ orders: { count: 1 } })
    await undo(changeId)
    expect(await everything()).toEqual(before)
  })

  test.each([
    ['delete Order', 409, /Order "o2" could not be deleted with it: It stays/],
    ['delete Customer', 400, /It stays/],
  ])('a refusal by "%s" takes back all that came before', async (hook, status, message) => {
    const before = await seed(shop)
    hooks[hook] = ({ _id }) => _id === 'o1' || Promise.reject(new Error('It stays'))
    expect(await remove('customers/ann')).toMatchObject({
      status,
      body: { _error: expect.stringMatching(message) },
    })
    expect([await everything(), await stored('fieldbook_changes').countDocuments()]).toEqual([before, 0])
  })

  test('a referrer that is pointed elsewhere meanwhile is not deleted', async () => {
    const before = await seed(shop)
    hooks['delete Order'] = () => stored('orders').updateOne({ _id: 'o2' }, { $set: { customer: 'bea' } })
    expect((await remove('customers/ann')).body._error).toMatch(/"o2" .* pointed at another/)
    expect(await everything()).toEqual({ ...before, orders: { ...shop.orders, o2: { customer: 'bea' } } })
  })

  test('a referrer that appears meanwhile follows its rule', async () => {
    const before = await seed(shop)
    hooks['delete Customer'] = () => stored('invoices').insertOne({ _id: 'late', payer: 'ann' })
    expect((await remove('customers/ann')).status).toBe(409)
    expect(await everything()).toEqual({ ...before, invoices: { late: { payer: 'ann' } } })
    expect(await stored('fieldbook_changes').countDocuments()).toBe(0)

    await stored('invoices').deleteMany()
    hooks['delete Customer'] = () => stored('parcels').insertOne({ _id: 'late', order: 'o1' })
    const { changeId } = await remove('customers/ann')
    expect((await everything()).parcels).toEqual({ p2: { order: 'o3' } })
    await undo(changeId)
    expect((await everything()).parcels).toEqual({ ...shop.parcels, late: { order: 'o1' } })
  })
})

test('a cascade needs permission, and what the caller may not see blocks without being described', async () => {
  const clerk = app.as('clerk')
  const before = await seed({
    customers: { row: {}, field: {}, collection: {}, denied: {}, free: {} },
    orders: {
      o1: { customer: 'row' },
      o2: { customer: 'denied', team: 'ours' },
      o3: { customer: 'free', team: 'ours' },
    },
    parcels: { p: { order: 'o2' } },
    baskets: { b: { lines: [{ buyer: 'field' }] } },
    invoices: { i: { payer: 'collection' } },
  })
  for (const id of ['row', 'field', 'collection']) {
    expect(await remove(`customers/${id}`, { referrers: 'unset' }, clerk)).toMatchObject({
      status: 409,
      body: { _error: expect.stringMatching(/^Documents that you may not see/), _effects: [] },
    })
  }
  expect(effectsOf(await remove('customers/field', { dryRun }, clerk))).toEqual([])
  expect(await remove('customers/denied', {}, clerk)).toMatchObject({
    status: 403,
    body: { _error: 'Parcels depend on it. Your role may not delete Parcels.' },
  })
  expect(await everything()).toEqual(before)
  expect((await remove('customers/free', {}, clerk)).status).toBe(204)
  expect(Object.keys((await everything()).orders)).toEqual(['o1', 'o2'])
})

describe('in bulk', () => {
  test('a shared referrer counts once, a blocked document stays whole, and one undo takes back the rest', async () => {
    const before = await seed({
      ...shop,
      customers: { ...shop.customers, cat: {} },
      orders: { ...shop.orders, o4: { customer: 'cat' } },
      invoices: { i: { order: 'o4' } },
    })
    const preview = await bulk('customers', { where: {} }, { dryRun })
    expect(effectsOf(preview).filter((effect) => !effect.startsWith('keep'))).toEqual([
      'cascade 2 parcels.order',
      'cascade 3 orders.customer',
      'restrict 1 invoices.order',
      'unset 2 clubs.members',
    ])
    const { body } = await bulk('customers', { where: {} })
    for (const reply of [preview.body, body])
      expect(reply).toMatchObject({
        _summary: { deleted: 2, failed: 1 },
        _failures: [{ document: { key: 'cat' } }],
      })
    const { orders, clubs } = await everything()
    expect([orders, clubs]).toEqual([
      { o4: { customer: 'cat' } },
      { both: { members: [] }, one: { members: [] } },
    ])
    expect(await activity()).toHaveLength(1)
    await undo(body.changeId)
    expect(await everything()).toEqual(before)
  })

  test('a referrer that is selected too restricts nothing', async () => {
    const before = await seed({
      folders: { a: {}, b: { parent: 'a' }, c: { parent: 'b' }, x: {}, y: { parent: 'x' } },
    })
    const ids = ['a', 'b', 'c', 'x']
    const replies = [await bulk('folders', { ids }, { dryRun }), await bulk('folders', { ids })]
    for (const { body } of replies)
      expect(body._summary).toMatchObject({ deleted: 3, unchanged: 0, failed: 1 })
    expect(Object.keys((await everything()).folders)).toEqual(['x', 'y'])
    await undo(replies[1].body.changeId)
    expect(await everything()).toEqual(before)
  })
})

describe('the undo', () => {
  test('of a create follows the rules, but is not blocked by what its own hook made', async () => {
    hooks['saved Customer'] = ({ _id }) => modelOf('invoices').create({ _id: 'welcome', payer: _id })
    const { changeId } = await app.post('customers', { _id: 'ann' })
    hooks = {}
    const before = await seed({ orders: { o: { customer: 'ann' } }, invoices: { i: { payer: 'ann' } } })
    expect((await app.post(`_/changes/${changeId}/undo`)).status).toBe(409)
    expect(await everything()).toEqual(before)
    await stored('invoices').deleteOne({ _id: 'i' })
    await undo(changeId)
    expect(await everything()).toEqual({})
  })

  test('of an import takes a whole tree, except what others have come to refer to', async () => {
    const rows = [
      { _id: 'leaf', parent: 'branch' },
      { _id: 'branch', parent: 'root' },
      { _id: 'root', twin: 'copy' },
      { _id: 'copy' },
      { _id: 'x' },
    ]
    const { body } = await app.post('_/import/folders', rows)
    const before = await seed({ folders: { y: { parent: 'x' } } })
    const undoing = (query) => app.post(`_/changes/${body.changeId}/undo`, undefined, { query })
    const replies = [await undoing({ dryRun }), await undoing({})]
    for (const reply of replies) {
      expect(reply.body).toMatchObject({
        _summary: { deleted: 4, unchanged: 0, failed: 1 },
        _clashes: [{ document: { key: 'x' }, reason: expect.stringMatching(/1 Folder/) }],
      })
    }
    expect(Object.keys((await everything()).folders)).toEqual(['x', 'y'])
    await undo(replies[1].body.changeId)
    expect(await everything()).toEqual(before)
  })

  test('of an undone delete is blocked by what has come to refer to its cascade', async () => {
    await seed(shop)
    const undone = await undo((await remove('customers/ann')).changeId)
    const before = await seed({ invoices: { i: { order: 'o1' } } })
    expect((await app.post(`_/changes/${undone}/undo`)).status).toBe(409)
    expect(await everything()).toEqual(before)
  })
})

test('a soft delete marks its referrers, passes over marked ones, and cannot be had by an edit', async () => {
  const before = await seed({
    blogs: { b: {} },
    posts: { new: { blog: 'b' }, old: { blog: 'b', deletedAt: new Date(0) } },
  })
  expect((await app.patch('blogs/b', { deletedAt: new Date() })).status).toBe(409)
  const { changeId } = await remove('blogs/b')
  expect((await everything()).posts).toEqual({
    ...before.posts,
    new: { blog: 'b', deletedAt: expect.any(Date) },
  })
  await undo(changeId)
  expect(await everything()).toEqual(before)
})

test('/data keeps to the rules, and takes the same choices', async () => {
  const create = async (name: string, fields = {}) => (await app.post(name, fields)).item._id
  const [writer, editor] = [await create('authors'), await create('authors')]
  await create('books', { writer, editor })
  expect((await remove(`/data/authors/${writer}`)).status).toBe(409)
  expect((await remove(`/data/authors/${editor}`, { moveTo: writer })).status).toBe(204)
  expect(await stored('books').findOne()).toMatchObject({ writer, editor: writer })
})

test('more referrers than one page holds all go, and all come back', async () => {
  const many = (fields: (n: number) => object) =>
    Object.fromEntries(Array.from({ length: 600 }, (_, n) => [`${n}`, fields(n)]))
  const before = await seed({ steps: { root: {}, ...many(() => ({ next: 'root' })), last: { next: '599' } } })
  const { changeId } = await remove('steps/root')
  expect(await everything()).toEqual({})
  await undo(changeId)
  expect(await everything()).toEqual(before)
})

test('a rule that could not hold is a mistake in the config', () => {
  const mongoose = new Mongoose()
  const ref = { type: ObjectId, ref: 'Thing' }
  const paths = {
    owner: { ...ref, required: true, onDelete: 'unset' },
    byName: { type: Map, of: { ...ref, onDelete: 'cascade' } },
    stranger: { ...ref, ref: 'Unlisted', onDelete: 'restrict' },
  }
  const model = mongoose.model('Thing', new mongoose.Schema(paths))
  const compile = () => compileConfig({ models: [{ model, references: { ownr: { onDelete: 'cascade' } } }] })
  for (const message of [
    /"ownr" is not a reference\s+Did you mean "owner"/,
    /"owner" cannot be "unset", because it is required/,
    /"byName.\$\*" cannot hold/,
    /"stranger" cannot hold, because its target is not listed/,
  ])
    expect(compile).toThrow(message)
})
