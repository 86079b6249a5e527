import { expect, test } from 'vitest'
import type { Client } from '../harness.ts'
import { hooks, useShop } from './shop.ts'

const crowd = Array.from({ length: 100 }, (_, index) => ({
  name: `${index < 30 ? 'Kim' : 'Lee'} ${100 + index}`,
  team: index % 2 === 0 ? 'red' : 'blue',
  ...(index > 0 && { age: index }),
}))
const shop = useShop(crowd)
const bulk = (body: object, query = {}, client: Client = shop.app) =>
  client.post('_/bulk/people', body, { query })

test('what a search finds is deleted, as one entry that can be undone', async () => {
  const { body } = await bulk({ q: 'Kim', delete: true, expectedCount: 30 })
  expect(body._summary).toMatchObject({ deleted: 30, failed: 0 })
  expect(await shop.people()).toEqual(crowd.slice(30))
  expect(await shop.activity()).toMatchObject([{ changeId: body.changeId, action: 'bulk', total: 30 }])
  await shop.app.post(`_/changes/${body.changeId}/undo`)
  expect(await shop.people()).toEqual(crowd)
})

test('a preview writes nothing, and a set that has changed since is refused, even at the same size', async () => {
  const request = { q: 'Kim', patch: { 'address.city': 'Oslo' }, unset: ['team'] }
  const { _selection: selection, _samples: samples } = (await bulk(request, { dryRun: true })).body
  expect(samples[0].changes).toEqual([
    { path: 'team', from: 'red' },
    { path: 'address', to: { city: 'Oslo' } },
  ])
  expect(await shop.people()).toEqual(crowd)

  const confirmed = { ...request, expectedCount: selection.count, expectedDigest: selection.digest }
  await shop.app.db.collection('people').insertOne({ name: 'Kim 999' })
  expect((await bulk(confirmed)).body._error).toContain('31 documents match now, not 30')
  await shop.app.db.collection('people').deleteOne({ name: 'Kim 100' })
  expect((await bulk(confirmed)).status).toBe(409)
  expect(await shop.activity()).toEqual([])
})

test('an operation runs once on each document, and those that fail are reported', async () => {
  const { body } = await bulk({ where: {}, operation: 'growOlder', parameters: { years: 100 } })
  expect(body).toMatchObject({
    _summary: { updated: 99, failed: 1 },
    _failures: [{ document: { label: 'Kim 100' }, problems: [{ message: 'Nobody knows their age.' }] }],
  })
  expect((await shop.people()).map(({ age }) => age)).toEqual(crowd.map(({ age }) => age && age + 100))
})

test('a document that stops matching before its turn is left alone', async () => {
  hooks.beforeSave = () =>
    shop.app.db.collection('people').updateOne({ name: 'Lee 199' }, { $set: { team: 'green' } })
  const { body } = await bulk({ where: { team: { $in: ['red', 'blue'] } }, patch: { salary: 1 } })
  expect(body._summary).toMatchObject({ updated: 99, unchanged: 1 })
  expect(await shop.people({ salary: null })).toMatchObject([{ name: 'Lee 199' }])
})

test('only the chosen ids within the caller’s reach are changed', async () => {
  const ids = (await shop.app.get('people', { sort: 'name', limit: 4 })).items.map(({ _id }: any) => _id)
  await bulk({ ids, patch: { age: 500 } }, {}, shop.app.as('lead'))
  expect(await shop.people({ age: 500 })).toMatchObject([{ name: 'Kim 100' }, { name: 'Kim 102' }])
})

test.each([
  ['admin', { delete: true }, 400],
  ['admin', { q: ' ', delete: true }, 400],
  ['admin', { were: { team: 'red' }, where: {}, delete: true }, 400],
  ['admin', { where: { team: 'red', age: 'old' }, delete: true }, 400],
  ['admin', { where: {}, delete: true, patch: { age: 1 } }, 400],
  ['admin', { where: {}, patch: { $inc: { age: 1 } } }, 400],
  ['admin', { where: {}, operation: 'growOlder' }, 400],
  ['admin', { where: {}, operation: 'vanish' }, 404],
  ['admin', { ids: [], delete: true }, 200],
  ['viewer', { where: {}, patch: { age: 1 } }, 403],
  ['lead', { where: {}, delete: true }, 403],
  ['lead', { where: {}, patch: { salary: 1 } }, 400],
  ['lead', { where: { salary: 1 }, patch: { age: 1 } }, 403],
  ['lead', { where: {}, patch: { team: 'blue' } }, 403],
])('%s sending %j gets %i, and nothing changes', async (role, body, status) => {
  expect((await bulk(body, {}, shop.app.as(role))).status).toBe(status)
  expect(await shop.people()).toEqual(crowd)
})

test('a bulk change passes the preHandler', async () => {
  await shop.app.db.collection('notes').insertOne({ text: 'a' })
  const request = { where: {}, patch: { text: 'b' } }
  expect((await shop.app.post('_/bulk/notes', request)).status).toBe(403)
  await shop.app.post('_/bulk/notes', request, { headers: { 'x-pass': 'yes' } })
  expect(await shop.app.db.collection('notes').findOne()).toMatchObject({ text: 'b', stamp: 'passed' })
})
