import { afterAll, beforeAll, expect, test } from 'vitest'
import { startApp, type App } from '../../test/harness.ts'
import config from './fieldbook.config.ts'
import { seedDemo } from './seed.ts'

let app: App
beforeAll(async () => {
  app = await startApp(config)
  await seedDemo(app.runtime, app.auth)
})
afterAll(() => app.close())

const first = async (name, where = {}) => (await app.get(name, { where, limit: '1' })).items[0]

test('the only faults in the shop are those put there on purpose', async () => {
  const found = {}
  for (const name of app.runtime.collections.keys()) {
    const { body } = await app.get(`_/scan/${name}`)
    found[name] = [body._summary.scanned, ...body._items.map((one) => `${one.count} ${one.kind} ${one.path}`)]
  }
  expect(found).toEqual({
    customers: [
      600,
      '4 wrongType newsletter',
      '2 invalid birthday',
      '9 deprecated tier',
      '6 undeclared legacyId',
    ],
    products: [120],
    orders: [2400, '5 invalid status', '3 dangling coupon'],
    tickets: [300],
    staff: [8],
    reviews: [695, '3 invalid rating', '2 missing headline'],
    coupons: [8],
  })
})

test('every saved and declared filter finds something', async () => {
  const { _id: product } = await first('products', { name: 'Fell Head Torch' })
  const saved = (await app.as('editor').get('_/filters')).items
  expect(saved).toHaveLength(7)
  const runs = [
    ...saved.map(({ collection, name, parameters }) => [collection, name, parameters && { euros: '1000' }]),
    ['customers', 'inCountry', { country: 'se' }],
    ['products', 'runningLow', { atMost: 5 }],
    ['orders', 'withProduct', { product }],
    ['tickets', 'unassigned'],
  ]
  for (const [collection, filter, params] of runs) {
    const all = (await app.get(collection)).body._meta.total
    const { total } = (await app.as('editor').get(collection, { filter, params })).body._meta
    expect(total, filter).toBeGreaterThan(0)
    expect(total, filter).toBeLessThan(all)
  }
})

test('every tile of the dashboard has something to show', async () => {
  const editor = app.as('editor')
  const [{ tiles, warnings }] = (await app.get('_/dashboards')).items
  expect([tiles.length, warnings]).toEqual([8, {}])
  for (const tile of tiles) {
    const { current, previous, bars, distribution, items, notes } = (await editor.get('_/tiles', { tile }))
      .item
    const counted = [current, previous, ...(bars?.slice(0, -1) ?? []), ...(distribution?.bars ?? [])]
    const counts = [...counted.filter(Boolean).map(({ count }) => count), ...(items ? [items.length] : [])]
    expect(counts.filter(Boolean).length / counts.length, JSON.stringify(tile)).toBeGreaterThan(0.8)
    expect(notes).toEqual([])
  }
})

test('an order adds up its lines, ships once and is refunded once', async () => {
  const { _id, lines, total } = await first('orders', { status: 'paid', discount: null })
  const changed = await app.patch(`orders/${_id}`, {
    lines: [{ ...lines[0], quantity: 3, unitPrice: '0.10' }],
  })
  expect(changed.item).toMatchObject({ total: '0.30', itemCount: 3 })
  const run = (name, body) => app.post(`orders/${_id}/operations/${name}`, body)
  expect((await run('ship', { carrier: 'post' })).item.shipment.carrier).toBe('post')
  expect((await run('ship', { carrier: 'post' })).body._error).toContain('Status is "shipped"')
  expect((await app.patch(`orders/${_id}`, { status: 'paid' })).status).toBe(400)
  const query = { display: true, operations: true }
  const delivered = await app.post(`orders/${_id}/operations/deliver`, {}, { query })
  expect(delivered.body._display.operations).toEqual(['refund'])
  const refund = (amount) => run('refund', { amount, reason: 'Lost.' })
  expect((await refund(1e6)).body._error).toBe(`Only €${total} is left to refund.`)
  const { item, body } = await refund(Number(total))
  expect([item.status, body._result]).toEqual(['refunded', `€${total} paid back, €0.00 kept`])
  expect((await refund(1)).status).toBe(409)
})

test('a customer can be created, and a password set but not read', async () => {
  const created = await app.post('customers', { name: 'New Person', email: 'new@example.com' })
  expect(created.item).toMatchObject({ tier: 'standard', storeCredit: { amount: 0 } })
  const { _id, email } = await first('staff')
  expect((await app.patch(`staff/${_id}`, { password: 'a long password' })).item).not.toHaveProperty(
    'password',
  )
  expect((await app.db.collection('staff').findOne({ email }))?.password).toMatch(/^scrypt:/)
})

test('an editor sees no costs and no confidential tickets', async () => {
  const editor = app.as('editor')
  expect(await first('products')).toHaveProperty('margin')
  expect((await editor.get('products')).text).not.toMatch(/"(cost|margin)"/)
  expect(await first('tickets', { confidential: true })).toBeDefined()
  expect((await editor.get('tickets', { where: { confidential: true } })).items).toEqual([])
})

test('an editor’s large refunds wait for the admin', async () => {
  const { items } = await app.get('_/requests')
  expect(items.map(({ state, canDecide }) => [state, canDecide])).toEqual([
    ['pending', true],
    ['pending', true],
    ['rejected', false],
  ])
  const { _id } = await first('orders', { status: 'shipped', total: { $gt: '150' } })
  const editor = app.as('editor')
  const refund = (input) => editor.post(`orders/${_id}/operations/refund`, { reason: 'Late.', ...input })
  expect((await refund({})).status).toBe(400)
  expect((await refund({ amount: 50 })).status).toBe(200)
  expect((await refund({ amount: 50.01 })).status).toBe(202)
  expect((await editor.patch(`orders/${_id}`, { payments: [] })).status).toBe(202)
})

test('an editor takes down a telephone number, and then sees it only on request', async () => {
  const editor = app.as('editor')
  const phone = { isd: '44', number: '7700900123' }
  const { item } = await editor.post('customers', { name: 'Ada', email: 'ada@example.com', phone })
  expect(item).not.toHaveProperty('phone')
  const { body } = await editor.post(`customers/${item._id}/reveal`, { path: 'phone', reason: 'Late parcel' })
  expect(body.value).toEqual(phone)
})

test('it comes with history, and a second start leaves it as it was', async () => {
  const history = async () => (await app.get('_/changes', { limit: '100' })).items
  await app.delete(`coupons/${(await first('coupons'))._id}`)
  const before = await history()
  expect(before.filter(({ actor }) => actor.name.startsWith('Demo '))).toHaveLength(9)
  await seedDemo(app.runtime, app.auth)
  expect(await history()).toEqual(before)
  expect(await app.db.collection('coupons').countDocuments()).toBe(7)
})

test('each product has a picture of its own, and some tickets have attachments', async () => {
  const names = await app.db.collection('products').distinct('picture')
  const ids = await app.db.collection('media.files').distinct('_id', { filename: { $in: names } })
  expect(await app.db.collection('media.chunks').distinct('data', { files_id: { $in: ids } })).toHaveLength(
    120,
  )
  const { _id: product } = await first('products', { name: 'Fell Head Torch' })
  const { _id: ticket } = await first('tickets', { attachments: { $size: 2 } })
  const typeOf = async (path) => (await app.get(path, { info: 'true' })).body.type
  expect(await typeOf(`products/${product}/files/gallery.1`)).toBe('image/webp')
  expect(await typeOf(`tickets/${ticket}/files/attachments.1`)).toBe('text/plain')
})
