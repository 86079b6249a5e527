import { Mongoose } from 'mongoose'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { linesOf } from '../../lib/client/requests/lines.ts'
import { ADMIN_TOKEN, startApp, type App } from '../harness.ts'

const mongoose = new Mongoose()
const to = (ref) => ({ type: mongoose.Schema.Types.ObjectId, ref })
const model = (name, schema) => mongoose.model(name, new mongoose.Schema(schema), name)
const agent = new mongoose.Schema({ firstName: String, lastName: String })
agent.virtual('fullName').get(function () {
  return `${this.firstName} ${this.lastName}`
})
let release
const config = {
  models: [
    model('customers', { name: String, town: String }),
    mongoose.model('agents', agent, 'agents'),
    model('orders', { number: String, customer: to('customers'), lines: [{ agent: to('agents') }] }),
  ],
  domain: {
    stuck: {
      schema: { name: 'string' },
      preHandler: (req, _res, next) =>
        req.query.search === 'zest' ? (release = () => next(new Error('Out of order'))) : next(),
    },
  },
  roleTypes: [
    { name: 'packer', docPermissions: { orders: { query: true } } },
    {
      name: 'local',
      docPermissions: { orders: { query: true }, customers: { query: true, rows: { town: 'Málaga' } } },
    },
  ],
}

let app: App
beforeAll(async () => {
  app = await startApp(config)
  const insert = async (name, documents) => (await app.db.collection(name).insertMany(documents)).insertedIds
  const customers = await insert('customers', [
    { name: 'Zest', town: 'Otterlo' },
    { name: 'Émile Otter', town: 'Málaga' },
    { name: 'bram Otter', town: 'Ma\u0301laga' },
  ])
  const agents = await insert('agents', [{ firstName: 'Zoë', lastName: 'Lund' }])
  await insert('orders', [
    { number: 'A-1', customer: customers[0], lines: [{ agent: agents[0] }] },
    { number: 'A-10', customer: customers[1] },
    { number: 'A-2', customer: customers[2] },
    { number: 'B-1', customer: customers[2] },
  ])
})
afterAll(() => app.close())

const numbers = async (client, query) => (await client.get('orders', query)).items.map(({ number }) => number)
const labelsIn = (text) =>
  Object.fromEntries(
    text
      .split('\n')
      .filter(Boolean)
      .map((line) => JSON.parse(line))
      .map(({ collection, hits, failed }) => [
        collection,
        failed ? 'failed' : hits.map(({ label }) => label),
      ]),
  )

test.each([
  ['admin', 'otter', ['A-10', 'A-2', 'B-1']],
  ['admin', 'otter emile', ['A-10']],
  ['admin', 'b-1 bram', ['B-1']],
  ['admin', 'lund zoe zest', ['A-1']],
  ['admin', 'malaga', []],
  ['local', 'otter', ['A-10']],
  ['packer', 'otter', []],
  ['packer', 'b-1', ['B-1']],
])('%s searches orders for %j, and finds %j', async (role, search, found) => {
  expect(await numbers(app.as(role), { search })).toEqual(found)
})

test('a locale orders what a label finds, and a field of the target, within the target’s rows', async () => {
  const byCustomer = { sort: 'customer.name', locale: 'en' }
  expect(await numbers(app, { search: 'otter', sort: 'number', locale: 'en' })).toEqual([
    'A-2',
    'A-10',
    'B-1',
  ])
  expect(await numbers(app, byCustomer)).toEqual(['A-2', 'B-1', 'A-10', 'A-1'])
  expect(await numbers(app.as('local'), byCustomer)).toEqual(['A-1', 'A-2', 'B-1', 'A-10'])
})

test('a search of all collections gives a few of each that the caller may list, the best named first', async () => {
  const found = async (role) => labelsIn((await app.as(role).get('_/search', { search: 'otter' })).text)
  expect(await found('admin')).toEqual({
    customers: ['Émile Otter', 'bram Otter', 'Zest'],
    orders: ['A-10', 'A-2', 'B-1'],
  })
  expect(await found('local')).toEqual({ customers: ['Émile Otter'], orders: ['A-10'] })
  expect(await found('packer')).toEqual({})
  expect((await app.get('_/search', { search: ' ' })).status).toBe(400)
})

test('a collection that hangs and then fails does not hold up the others', async () => {
  const headers = { authorization: `Bearer ${ADMIN_TOKEN}` }
  const reply = await app.handler.fetch(
    new Request('http://localhost/api/_/search?search=zest', { headers }),
    { ip: '127.0.0.1' },
  )
  const lines = []
  for await (const line of linesOf(reply)) if (lines.push(line) === 2) release()
  expect(Object.entries(labelsIn(lines.slice(2).join('\n')))).toEqual([['stuck', 'failed']])
  expect(labelsIn(lines.slice(0, 2).join('\n'))).toEqual({ customers: ['Zest'], orders: ['A-1'] })
})
