import { Mongoose, Schema } from 'mongoose'
import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest'
import { compileConfig } from '../../lib/server/config/compile.ts'
import { startApp, type App } from '../harness.ts'

const mongoose = new Mongoose()
const order = new Schema({
  _id: String,
  note: String,
  status: { type: String, default: 'new' },
  total: Number,
  shipment: new Schema({ code: String, carrier: String }, { _id: false }),
  lines: [{ _id: false, quantity: Number, price: Number }],
})
order.method('ship', function () {
  this.set({ status: 'shipped', shipment: { code: 'X1' } })
})
order.pre('save', function () {
  for (const line of this.lines) line.price ??= 5
  this.total = this.lines.reduce((sum, { quantity, price }) => sum + quantity * price, 0)
})
const orders = {
  model: mongoose.model('Order', order, 'orders'),
  operations: { ship: {} },
  readOnly: ['status', 'total', 'shipment.code', 'lines.price'],
}
const cards = {
  name: 'card',
  pluralName: 'cards',
  policy: { canReplaceDocuments: true },
  fields: { state: { type: 'string', canUpdate: true }, text: { type: 'string', canUpdate: true } },
  ctor: { parameters: {}, implementation: () => ({ state: 'open' }) },
  readOnly: ['state'],
}
const tasks = {
  resourceMethods: ['POST'],
  itemMethods: ['PATCH'],
  schema: { done: { type: 'boolean', default: false }, text: { type: 'string' } },
  readOnly: ['done'],
}

let app: App
beforeAll(async () => void (app = await startApp({ models: [orders], docTypes: [cards], domain: { tasks } })))
afterAll(() => app.close())

const start = {
  _id: 'a',
  status: 'paid',
  total: 14,
  lines: [{ quantity: 2, price: 7 }],
  shipment: { code: 'C' },
}
const stored = (_id = 'a') => app.db.collection<any>('orders').findOne({ _id }, { projection: { __v: 0 } })
beforeEach(async () => {
  await app.db.collection('orders').deleteMany()
  await app.db.collection<any>('orders').insertOne({ ...start })
})
const REFUSED = 'is read-only: only operations and hooks set it'

test.each([
  ['a merge', () => app.patch('orders/a', { status: 'new' })],
  ['a merge that empties it', () => app.patch('orders/a', { status: null })],
  ['a JSON patch', () => app.patch('orders/a', [{ op: 'replace', path: '/total', value: 1 }])],
  ['a JSON patch that removes it', () => app.patch('orders/a', [{ op: 'remove', path: '/status' }])],
  ['a member of an item', () => app.patch('orders/a', { 'lines.0.price': 1 })],
  ['a new item', () => app.patch('orders/a', { lines: [...start.lines, { quantity: 1, price: 0 }] })],
  ['the removal of its group', () => app.patch('orders/a', [{ op: 'remove', path: '/shipment' }])],
  ['a replacement', () => app.put('orders/a', { ...start, status: 'new' })],
  ['a new document', () => app.post('orders', { _id: 'b', status: 'shipped' })],
  ['a bulk change', () => app.post('_/bulk/orders', { ids: ['a'], patch: { status: 'new' } })],
  [
    'an import',
    () => app.post('_/import/orders', '_id,status\na,new\n', { query: { format: 'csv', key: '_id' } }),
  ],
])('%s cannot change a read-only field', async (_, send) => {
  expect((await send()).text).toContain(REFUSED)
  expect(await app.db.collection('orders').find().toArray()).toEqual([start])
})

test('what was read can be sent back, and hooks and operations set the rest', async () => {
  const { item } = await app.get('orders/a')
  await app.put('orders/a', { ...item, status: undefined, lines: [...item.lines, { quantity: 1 }] })
  expect(await stored()).toMatchObject({ status: 'paid', total: 19, lines: [{ price: 7 }, { price: 5 }] })
  await app.patch('orders/a', [{ op: 'remove', path: '/lines/0' }])
  await app.post('orders/a/operations/ship')
  expect(await stored()).toMatchObject({ status: 'shipped', total: 5, shipment: { code: 'X1' } })
})

test('a new document and a copy start from the defaults', async () => {
  await app.post('orders', { _id: 'b', status: 'new' })
  await app.post('orders', { ...start, _id: 'c' }, { query: { copyOf: 'a' } })
  expect(await stored('b')).toMatchObject({ status: 'new', total: 0 })
  expect(await stored('c')).toMatchObject({ status: 'new', total: 10 })
})

describe('history', () => {
  test('undo takes back an operation, and what a hook worked out', async () => {
    const edit = await app.patch('orders/a', { 'lines.0.quantity': 3 })
    const shipping = await app.post('orders/a/operations/ship')
    for (const { changeId } of [shipping, edit]) await app.post(`_/changes/${changeId}/undo`)
    expect(await stored()).toEqual(start)
  })

  test('a restore does not move the status back, even by way of the trash', async () => {
    const { changeId } = await app.patch('orders/a', { note: 'early' })
    await app.post('orders/a/operations/ship')
    await app.patch('orders/a', { note: 'late' })
    expect((await app.post(`_/changes/${changeId}/restore`)).text).toContain(REFUSED)
    expect(await stored()).toMatchObject({ note: 'early', status: 'shipped' })
    await app.delete('orders/a')
    expect((await app.post(`_/changes/${changeId}/restore`)).status).toBe(409)
    expect(await stored()).toBeNull()
  })
})

test('it holds for doc types and resources', async () => {
  const card = (await app.post('cards', {})).item
  const task = (await app.post('tasks', { text: 'a' })).item
  const replies = [
    await app.patch(`cards/${card.id}`, { state: 'shut' }),
    await app.patch(`/data/cards/${card.id}`, { state: 'shut' }),
    await app.put(`/data/cards/${card.id}`, { ...card, state: 'shut' }),
    await app.patch(`tasks/${task._id}`, { done: true }),
  ]
  expect([card.state, task.done]).toEqual(['open', false])
  for (const { text } of replies) expect(text).toContain(REFUSED)
})

test('check names a misspelt path, and a required field that nothing fills in', () => {
  expect(() => compileConfig({ models: [{ ...orders, readOnly: ['staus'] }] })).toThrow(
    'Did you mean "status"?',
  )
  const notes = {
    resourceMethods: ['POST'],
    schema: { text: { type: 'string', required: true } },
    readOnly: ['text'],
  }
  expect(compileConfig({ domain: { notes } }).collections.get('notes').notices).toMatchObject([
    { cause: expect.stringContaining('nobody can add one') },
  ])
})
