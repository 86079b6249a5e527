import { utimesSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { Mongoose } from 'mongoose'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { startApp, type App, type Client } from '../harness.ts'
import { makeFolder } from '../support/cli.ts'
import { uploaded } from './samples.ts'

const older = [
  'payroll.txt',
  'pay-roll.txt',
  'bill-17.txt',
  'default.txt',
  'draft.txt',
  'terms.txt',
  'seal-a.txt',
]
const folder = makeFolder(Object.fromEntries(older.map((name) => [name, 'Older'])))
const write = (name) => (writeFileSync(join(folder.path, name), 'Made'), name)

let app: App
let clerk: Client
beforeAll(async () => {
  for (const name of older) utimesSync(join(folder.path, name), 0, 0)
  const mongoose = new Mongoose()
  const holders = {
    lower: { type: String, lowercase: true },
    base: { type: String, set: (url) => url.split('/').pop() },
    bases: [{ type: String, set: (url) => url.split('/').pop().replace('!', '') }],
    icon: { type: String, default: 'default.txt' },
    made: String,
  }
  const schema = new mongoose.Schema({
    ...holders,
    source: String,
    title: String,
    isLive: Boolean,
    state: { type: String, enum: ['draft'] },
    series: { type: String, default: 'a' },
  })
  schema.pre('save', function () {
    if (this.isLive) this.made = this.source ?? `${this.title.toLowerCase().replaceAll(' ', '-')}.txt`
  })
  const naming = (name, type = 'string') => ({
    parameters: { x: { type } },
    run: ({ document, input }) => void (document.made = name(input.x, document)),
  })
  const operations = {
    attach: naming((x) => `${x}.txt`),
    pay: naming((x) => `pay${x}.txt`),
    bill: naming((x) => `bill-${x}.txt`, 'integer'),
    render: naming((x) => write(`${x}.txt`)),
    saveAs: naming(write),
    stamp: naming((_x, { state }) => `${state}.txt`),
    seal: naming((_x, { series }) => `seal-${series}.txt`),
    agree: naming(() => 'terms.txt'),
  }
  const files = Object.fromEntries(Object.keys(holders).map((path) => [path, { store: 'main' }]))
  app = await startApp({
    stores: { main: { folder: folder.path, publicUrl: 'https://cdn.example.com/m' } },
    models: [{ model: mongoose.model('Item', schema), files, operations, readOnly: ['series'] }],
    roleTypes: [{ name: 'clerk', docPermissions: { Item: true } }],
  })
  clerk = app.as('clerk')
})
afterAll(() => (folder.remove(), app.close()))

const create = (fields, client = clerk) => client.post('items', fields)
const pathOf = async (fields) => `items/${(await create(fields)).item._id}`
const run = async (name, x?, fields = {}, client = clerk) =>
  client.post(`${await pathOf(fields)}/operations/${name}`, { x })

test.each([
  ['a setter that lowers a host', () => create({ lower: 'https://CDN.example.com/m/payroll.txt' })],
  ['the same, for a file to come', () => create({ lower: 'https://CDN.example.com/m/next-payroll.txt' })],
  ['a setter that keeps the end', () => create({ base: 'https://example.com/payroll.txt' })],
  ["any setter of a list's items", () => create({ bases: ['https://example.com/pay!roll.txt'] })],
  ['a hook that copies', () => create({ source: 'payroll.txt', isLive: true })],
  [
    'a hook that copies later',
    async () => clerk.patch(await pathOf({ source: 'payroll.txt' }), { isLive: true }),
  ],
  ['a hook that makes a slug', () => create({ title: 'Pay Roll', isLive: true })],
  ['an operation that builds a name', () => run('attach', 'payroll')],
  ['the same, from a part of a word', () => run('pay', 'roll')],
  ['the same, from a number', () => run('bill', 17)],
])('%s gives nobody a file that they cannot open', async (_name, send) => {
  expect(await send()).toMatchObject({ status: 400, text: expect.stringMatching(/you can(not)? open/) })
})

test.each([
  ['it makes under a name built from input', () => run('render', 'report'), 'report.txt'],
  ['it makes under the very name given', () => run('saveAs', 'mine.txt'), 'mine.txt'],
  ['it has yet to make', () => run('attach', 'later'), 'later.txt'],
  ['it names by a choice', () => run('stamp', undefined, { state: 'draft' }), 'draft.txt'],
  ['it names by a read-only field', () => run('seal'), 'seal-a.txt'],
  ['it names by itself', () => run('agree', undefined, { title: 'The terms of sale' }), 'terms.txt'],
])("the team's code sets a file that %s", async (_name, send, made) => {
  expect((await send()).body).toMatchObject({ _item: { made } })
})

test('a default stays, whatever is typed beside it', async () => {
  await app.db.collection('items').deleteMany()
  expect((await create({ title: 'default' })).item.icon).toBe('default.txt')
})

test('a form shows and sends the default, though no document holds it', async () => {
  await app.db.collection('items').deleteMany()
  expect((await clerk.get('_/files/items/icon', { value: 'default.txt' })).text).toBe('Older')
  expect((await create({ made: 'default.txt' })).status).toBe(400)
  expect((await create({ icon: 'default.txt' })).status).toBe(201)
})

test('an upload opens after a setter has changed its value', async () => {
  const base = await uploaded(clerk, 'items/base', 'Mine')
  utimesSync(join(folder.path, base.split('/').pop()), 0, 0)
  expect((await clerk.get(`${await pathOf({ base })}/files/base`)).text).toBe('Mine')
})
