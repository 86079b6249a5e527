import { randomUUID } from 'node:crypto'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { startApp } from '../harness.ts'

const resource = (more = {}) => ({
  resourceMethods: ['GET', 'POST'],
  schema: { name: 'string', rank: 'number', team: 'string' },
  ...more,
})
const docType = (name: string, more = {}) => ({
  name,
  pluralName: name,
  fields: { name: { type: 'string' } },
  ...more,
})
const withoutRank = { fieldsTreatment: 'blacklist', fields: ['rank'] }
const layout = [
  { title: 'Ranking', fields: ['rank'] },
  { title: 'Top', fields: ['name'], when: { $or: [{ rank: 1 }] } },
  { title: 'Ours', fields: ['team'], when: { name: 'a' } },
]

let app: Awaited<ReturnType<typeof startApp>>
beforeAll(async () => {
  app = await startApp({
    domain: { notes: resource(), ranked: resource({ sort: 'rank', layout }) },
    docTypes: [
      docType('few'),
      docType('many'),
      docType('indexed', { indexes: [{ keys: { 'sys.origin.dateTime': 1 } }] }),
    ],
    roleTypes: [
      { name: 'all', docPermissions: { ranked: { query: withoutRank } } },
      { name: 'red', docPermissions: { ranked: { query: true, rows: { team: 'red' } } } },
    ],
  })
  for (const name of ['notes', 'ranked'])
    for (const row of [
      { name: 'a', rank: 2, team: 'red' },
      { name: 'b', rank: 1 },
      { name: 'c', rank: 3 },
    ])
      await app.post(name, row)
})
afterAll(() => app.close())

const names = async (name: string, query = {}, client: any = app) =>
  (await client.get(name, { firstOrder: 'true', ...query })).body._items.map((item) => item.name).join('')

test('the console’s order is newest first, or the declared one, and the API’s stays', async () => {
  expect(await names('notes')).toBe('cba')
  expect(await names('ranked')).toBe('bac')
  expect(await names('ranked', { firstOrder: 'false' })).toBe('abc')
  expect(await names('ranked', { sort: '-rank' })).toBe('cab')
  const exported = await app.get('_/export/ranked', { firstOrder: 'true', format: 'json' })
  expect(JSON.parse(exported.text).map(({ name }) => name)).toEqual(['b', 'a', 'c'])
})

test('a saved filter’s own order comes before it', async () => {
  await app.post('_/filters', { collection: 'ranked', name: 'sorted', where: {}, sort: '-name' })
  await app.post('_/filters', { collection: 'ranked', name: 'plain', where: {} })
  expect(await names('ranked', { filter: 'sorted' })).toBe('cba')
  expect(await names('ranked', { filter: 'plain' })).toBe('bac')
})

test('a field that one of the caller’s roles cannot read is not sorted by, and no row is lost', async () => {
  expect(await names('ranked', {}, app.as('all'))).toBe('cba')
  expect(await names('ranked', {}, app.as('all', 'red'))).toBe('cba')
})

test('a manifest has no sort, section or condition about a hidden field', async () => {
  const described = async (client) =>
    (await client.get('_/manifest')).body.collections.find(({ name }) => name === 'ranked')
  expect(await described(app)).toMatchObject({ sort: 'rank', layout })
  const limited = await described(app.as('all'))
  expect(limited.sort).toBeUndefined()
  expect(limited.layout).toEqual([{ title: 'Top', fields: ['name'] }, layout[2]])
})

test.each([
  ['few', 3, 'new'],
  ['many', 10_000, 'old'],
  ['indexed', 10_000, 'new'],
])('with UUIDs, %s documents (%i) start with the %s one', async (name, count, first) => {
  const made = (label: string, year: number, _id: string = randomUUID()) => ({
    _id,
    name: label,
    sys: { origin: { dateTime: `${year}-01-01T00:00:00Z` } },
  })
  const documents = app.db.collection<any>(name)
  if (name === 'indexed') await documents.createIndex({ 'sys.origin.dateTime': 1 })
  await documents.insertMany([
    made('old', 2020, '00000000-0000-4000-8000-000000000000'),
    made('new', 2022),
    ...Array.from({ length: count - 2 }, () => made('other', 2021)),
  ])
  expect(await names(name, { limit: '1' })).toBe(first)
})
