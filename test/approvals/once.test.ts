import { afterAll, beforeAll, beforeEach, expect, test } from 'vitest'
import { startApp, type App } from '../harness.ts'
import { calls, item, sources } from './stock.ts'

const { config, keyOf, idOf } = sources.model
const roleTypes = [
  {
    name: 'clerk',
    docPermissions: { items: { query: true, create: true, update: true, needsApproval: true } },
  },
]
const keys = [1, 2, 3].map((n) => keyOf('cccc0000', n))
const apps: App[] = []
beforeAll(async () => {
  apps.push(await startApp({ ...config(), roleTypes }))
  apps.push(await startApp({ ...config(), roleTypes }, { uri: apps[0].uri }))
})
afterAll(async () => {
  for (const app of apps.toReversed()) await app.close()
})

const items = () => apps[0].db.collection('items')
const prices = async () => (await items().find().sort({ _id: 1 }).toArray()).map(({ price }) => price)
const clerk = (instance = 0) => apps[instance].as('clerk', 'cleo')
beforeEach(async () => {
  await items().deleteMany()
  await items().insertMany(keys.map((key) => ({ _id: idOf(key), ...item })))
  calls.length = 0
})

test.each([
  ['an operation', `items/${keys[0]}/operations/raise`, { amount: 1 }, [11, 10, 10], 1],
  ['a create', 'items', { price: 5 }, [5, 10, 10, 10], 1],
  ['a batch', '_/bulk/items', { ids: keys, operation: 'raise', parameters: { amount: 1 } }, [11, 11, 11], 3],
])('50 approvals at once on two instances apply %s once', async (_name, path, body, expected, saves) => {
  const { requestId } = (await clerk().post(path, body)).body
  const replies = await Promise.all(
    Array.from({ length: 50 }, (_, n) =>
      apps[n % 2].as('admin', `admin${n}`).post(`_/requests/${requestId}/approve`),
    ),
  )
  expect(replies.map(({ status }) => status).sort()).toEqual([200, ...Array(49).fill(409)])
  expect((await prices()).sort()).toEqual(expected.toSorted())
  expect(calls.filter((name) => name === 'save')).toHaveLength(saves)
})

test('of an approval, a rejection and a withdrawal at once, one holds', async () => {
  for (let round = 0; round < 6; round++) {
    const [price] = await prices()
    const request = `_/requests/${(await clerk().patch(`items/${keys[0]}`, { price: price + 1 })).body.requestId}`
    const ends = Object.entries({
      applied: () => apps[round % 2].post(`${request}/approve`),
      rejected: () => apps[1].post(`${request}/reject`),
      withdrawn: () => clerk(1 - (round % 2)).delete(request),
    })
    const inTurn = [...ends.slice(round % 3), ...ends.slice(0, round % 3)]
    const statuses = await Promise.all(inTurn.map(async ([, send]) => (await send()).status))
    const { state } = (await clerk().get(request)).item
    expect(inTurn.filter((_, at) => statuses[at] !== 409).map(([name]) => name)).toEqual([state])
    expect((await prices())[0]).toBe(state === 'applied' ? price + 1 : price)
  }
})

test('repeats with one Idempotency-Key file one request', async () => {
  const headers = { 'idempotency-key': crypto.randomUUID() }
  const replies = await Promise.all(
    [0, 1, 0].map((n) => apps[n].as('clerk', 'ida').post('items', {}, { headers })),
  )
  const { items: asked } = await apps[0].as('clerk', 'ida').get('_/requests', { list: 'mine' })
  expect(asked).toHaveLength(1)
  for (const { status, body } of replies) expect([status, body.requestId]).toEqual([202, asked[0].requestId])
})
