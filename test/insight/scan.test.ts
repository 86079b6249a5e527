import { ObjectId } from 'mongodb'
import { Mongoose } from 'mongoose'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { planRead } from '../../lib/engine/read/plan.ts'
import { scan } from '../../lib/insight/scan/scan.ts'
import { startApp, type App } from '../harness.ts'

const mongoose = new Mongoose()
const Item = mongoose.model(
  'Item',
  new mongoose.Schema(
    {
      code: { type: String, unique: true, sparse: true },
      name: { type: String, required: true },
      price: { type: Number, min: 0 },
      cost: { type: Number, min: 0 },
      pin: { type: String, select: false, minLength: 20 },
      maker: { type: 'ObjectId', ref: 'makers' },
      parts: [{ _id: false, size: { type: Number, max: 9 } }],
      notes: { type: Map, of: Number },
    },
    { autoIndex: false },
  ),
)
const config = {
  models: [Item],
  domain: {
    makers: { schema: { name: 'string' } },
    readings: { schema: { value: { type: 'number', min: 0 } } },
  },
  enumTypes: [
    {
      name: 'size',
      items: [
        { value: 's', text: 'S' },
        { value: 'xs', text: 'XS', isDeprecated: true },
      ],
    },
  ],
  docTypes: [
    {
      name: 'shirt',
      pluralName: 'shirts',
      fields: { size: { type: 'size' }, fit: { type: 'string', deprecation: 'Use size.' } },
    },
  ],
  roleTypes: [
    {
      name: 'clerk',
      docPermissions: {
        Item: {
          query: { fieldsTreatment: 'blacklist', fields: ['cost', 'code'] },
          rows: { name: { $ne: 'far' } },
        },
        makers: { query: true, rows: { name: 'Other' } },
      },
    },
  ],
}

let app: App
beforeAll(async () => {
  app = await startApp(config)
  const { insertedId: maker } = await app.db.collection('makers').insertOne({ name: 'Acme' })
  await app.db
    .collection('items')
    .insertMany([
      { name: 'sound', code: 'A', price: 1, maker, parts: [{ size: 1 }] },
      { name: 'low', price: -1 },
      { name: 'lower', price: -2, parts: [{ size: 10 }, { size: 11 }] },
      { name: 'far', price: -3 },
      { name: 'text', price: '4' },
      { price: 1 },
      { name: '' },
      { name: 'lost', maker: new ObjectId() },
      { name: 'twin', code: 'B' },
      { name: 'twin', code: 'B' },
      { name: 'extra', legacy: 'left over', parts: [{ size: 1, old: true }] },
      { name: 'hidden', cost: -98765, pin: 'hunter2' },
      { name: 'map', notes: { a: 'x', b: 'y' } },
    ])
  await app.db
    .collection('readings')
    .insertMany(Array.from({ length: 1200 }, (_, n) => ({ value: n - 400, [`k${n}`]: 1 })))
})
afterAll(() => app.close())

const brief = ({ kind, path, count }) => `${kind} ${path} ${count}`

test('findings are grouped by field and rule, and each filter lists its documents', async () => {
  const { body } = await app.get('_/scan/items')
  expect(body._summary).toEqual({ scanned: 13, invalid: 11 })
  const listed = {}
  for (const finding of body._items) {
    const { items } = await app.get('items', { where: finding.where })
    listed[brief(finding)] = items.map(({ name }) => name)
  }
  expect(listed).toEqual({
    'invalid price 3': ['low', 'lower', 'far'],
    'missing name 2': [undefined, ''],
    'duplicate code 2': ['twin', 'twin'],
    'invalid parts.size 1': ['lower'],
    'wrongType price 1': ['text'],
    'dangling maker 1': ['lost'],
    'invalid cost 1': ['hidden'],
    'wrongType notes.* 1': ['map'],
    'undeclared legacy 1': ['extra'],
    'undeclared parts.old 1': ['extra'],
  })
  expect(body._items[0]).toMatchObject({
    message: 'value is less than minimum allowed value (0)',
    where: { price: { $in: [-1, -2, -3] } },
    examples: [{ document: { label: 'low' }, value: -1 }, { value: -2 }, { value: -3 }],
  })
  expect(JSON.stringify(body)).not.toMatch(/hunter2|"pin"/)
})

test('deprecated values and fields are warnings', async () => {
  const stamp = { docType: 'shirt', docVersion: 'v' }
  await app.db.collection('shirts').insertMany([
    { _id: crypto.randomUUID(), ...stamp, size: 'xs' },
    { _id: crypto.randomUUID(), ...stamp, size: 's', fit: 'slim' },
  ])
  const { body } = await app.get('_/scan/shirts')
  expect(body._summary).toEqual({ scanned: 2, invalid: 0 })
  expect(body._items.map(({ where }) => where)).toEqual(
    expect.arrayContaining([{ size: 'xs' }, { fit: { $exists: true } }]),
  )
})

test('a role learns nothing of other rows, hidden fields or targets out of its reach', async () => {
  const { body, text } = await app.as('clerk').get('_/scan/items')
  expect(body._summary).toEqual({ scanned: 12, invalid: 6 })
  expect(body._items.map(brief)).toContain('invalid price 2')
  expect(text).not.toMatch(/cost|98765|code|legacy|maker|"far"/)
  expect((await app.as('clerk').get('_/scan/readings')).status).toBe(403)
})

test('a streamed scan reports progress, and stays bounded when every document differs', async () => {
  const { text } = await app.get('_/scan/readings', {}, { accept: 'application/x-ndjson' })
  const lines = text
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line))
  const { _summary, _items } = lines.pop()
  expect(lines.at(0)._progress).toEqual({ scanned: 0, total: 1200 })
  expect(lines.at(-1)._progress).toEqual({ scanned: 1200, total: 1200 })
  expect(_summary).toEqual({ scanned: 1200, invalid: 400 })
  expect(_items).toHaveLength(301)
  expect(_items[0]).toMatchObject({ kind: 'invalid', count: 400, listed: 150 })
  expect((await app.get('readings', { where: _items[0].where })).body._meta.total).toBe(150)
})

test('a cancelled scan reads no further', async () => {
  const call = {
    runtime: app.runtime,
    caller: { id: 'a', name: 'a', kind: 'cli', roles: ['admin'] },
    via: 'cli',
  } as any
  const plan = await planRead(call, app.runtime.collections.get('readings')!, {})
  const cancel = new AbortController()
  let furthest = 0
  const onProgress = ({ scanned }) => (furthest = scanned) > 0 && cancel.abort()
  await expect(scan(call, plan, { signal: cancel.signal, onProgress })).rejects.toThrow(/abort/i)
  expect(furthest).toBe(500)
})

test.each([
  ['missing name 2', { patch: { name: 'named' } }],
  ['wrongType price 1', { patch: { price: 4 } }],
  ['dangling maker 1', { unset: ['maker'] }],
  ['undeclared legacy 1', { unset: ['legacy'] }],
])('a bulk change clears "%s"', async (name, change) => {
  const finding = async () => (await app.get('_/scan/items')).items.find((one) => brief(one) === name)
  const { where, count } = await finding()
  const fixed = await app.post('_/bulk/items', { where, expectedCount: count, ...change })
  expect(fixed.body._summary).toMatchObject({ updated: count, failed: 0 })
  expect(await finding()).toBeUndefined()
})
