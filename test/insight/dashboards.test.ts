import { afterAll, beforeAll, expect, test } from 'vitest'
import { startApp, type App, type Client } from '../harness.ts'

const configWith = (schema: object, others = {}) => ({
  domain: {
    tasks: { schema: { title: 'string', cost: 'number', ...schema } },
    wages: { schema: { amount: 'number' } },
    ...others,
  },
  docTypes: [
    {
      name: 'job',
      pluralName: 'jobs',
      fields: { cost: { type: 'integer' } },
      filters: {
        costing: { parameters: { cost: { type: 'integer' } }, implementation: ({ cost }) => ({ cost }) },
      },
    },
  ],
  roleTypes: [
    { name: 'boss', docPermissions: true },
    { name: 'guest', docPermissions: {} },
    { name: 'hand', docPermissions: { tasks: hidingCost, job: hidingCost } },
  ],
})
const hidingCost = { query: { fieldsTreatment: 'blacklist', fields: ['cost'] } }

let app: App
let bea: Client
let hal: Client
beforeAll(async () => {
  app = await startApp(configWith({ hours: 'number' }, { drafts: { schema: { title: 'string' } } }))
  bea = app.as('boss', 'bea')
  hal = app.as('hand', 'hal')
})
afterAll(() => app.close())

const count = { kind: 'count', collection: 'tasks' }
let made = 0
async function save(dashboard, owner = bea) {
  const { item, body } = await owner.post('_/dashboards', { name: `Board ${++made}`, ...dashboard })
  expect(body._error).toBeUndefined()
  return { ...item, path: `_/dashboards/${item._id}` }
}
const saveFilter = async (filter, owner = bea) =>
  (await owner.post('_/filters', { collection: 'tasks', ...filter })).item._id
const kinds = ({ item }) => item.tiles.map(({ kind }) => kind)

test('a dashboard is private until it is shared, and only its owner or an admin changes it', async () => {
  const { path, _id, tiles } = await save({ tiles: [count] })
  expect(tiles).toEqual([{ ...count, id: expect.any(String) }])
  const statuses = () =>
    Promise.all([hal, app.as('guest', 'gil'), app].map(async (one) => (await one.get(path)).status))
  expect(await statuses()).toEqual([404, 404, 404])
  await bea.patch(path, { sharedWith: ['hand'] })
  expect(await statuses()).toEqual([200, 404, 200])
  expect((await hal.get('_/dashboards')).items).toMatchObject([{ _id, tiles, canEdit: false }])
  expect([(await hal.patch(path, { name: 'Mine' })).status, (await hal.delete(path)).status]).toEqual([
    403, 403,
  ])
  expect((await app.put(path, { ...(await app.get(path)).item, name: 'Renamed' })).item).toMatchObject({
    name: 'Renamed',
    owner: { id: 'bea' },
    tiles,
    version: 3,
  })
  await bea.delete(path, { query: { dryRun: 'true' } })
  expect([(await bea.delete(path)).status, (await bea.get(path)).status]).toEqual([204, 404])
})

test.each([
  [{ name: ' ' }, 'name: '],
  [{ colour: 'red' }, 'colour'],
  [{ sharedWith: ['nobody'] }, 'sharedWith: "nobody" is neither a role nor "everyone"'],
  [{ tiles: [count, { ...count, kind: 'sum', field: 'gone' }] }, 'tiles.1: "gone" is not a known field.'],
  [{ tiles: [{ ...count, where: { $where: '1' } }] }, 'tiles.0: The operator $where is not allowed here.'],
  [{ tiles: [{ ...count, filter: 'None' }] }, 'tiles.0: There is no filter named "None".'],
  [{ tiles: [1, 2].map(() => ({ ...count, id: 'a' })) }, 'tiles.1: Another tile has the same id.'],
  [{ tiles: [{ id: 'a', kind: 'withheld' }] }, 'tiles.0: A withheld tile can only stay'],
  [{ tiles: Array(41).fill(count) }, 'tiles: '],
])('%j is refused', async (dashboard, reason) => {
  const { status, body } = await bea.post('_/dashboards', { name: 'Faulty', ...dashboard })
  expect([status, body._error]).toEqual([400, expect.stringContaining(reason)])
})

test('of two people who save at once, one is told, and tiles cannot be saved blind', async () => {
  const { path, version } = await save({ sharedWith: ['everyone'] })
  const titles = ['a', 'b', 'c', 'd']
  const replies = await Promise.all(
    titles.map((title, place) =>
      (place % 2 ? app : bea).patch(path, { version, tiles: [{ ...count, title }] }),
    ),
  )
  expect(replies.map(({ status }) => status).sort()).toEqual([200, 412, 412, 412])
  const blind = [await bea.patch(path, { tiles: [] }), await bea.put(path, { name: 'Blind' })]
  for (const { body } of blind) expect(body._error).toMatch(/^version: /)
  expect((await bea.get(path)).item.tiles).toEqual(replies.find(({ item }) => item)?.item.tiles)
})

test('a viewer is told nothing of a tile that names what they may not see', async () => {
  const costly = await saveFilter({ name: 'Costly', where: { cost: 777 }, sharedWith: ['everyone'] })
  const hidden = [
    { ...count, collection: 'wages' },
    { ...count, where: { cost: 777 } },
    { ...count, filter: costly },
    { ...count, collection: 'jobs', filter: 'costing', params: { cost: 777 } },
    { ...count, kind: 'sum', field: 'cost' },
    { ...count, kind: 'breakdown', field: 'cost' },
    { ...count, kind: 'table', columns: ['cost'] },
    { ...count, kind: 'table', sort: 'cost' },
  ].map((tile, place) => ({ ...tile, id: `t${place}`, title: 'Secret', size: 'large' }))
  const { path } = await save({ sharedWith: ['everyone'], tiles: [...hidden, count] })
  const { item } = await hal.get(path)
  expect(item.tiles).toEqual([
    ...hidden.map(({ id, size }) => ({ id, size, kind: 'withheld' })),
    expect.objectContaining(count),
  ])
  expect(kinds(await app.as('boss', 'bob').get(path))).not.toContain('withheld')
  for (const tile of hidden) expect((await hal.get('_/tiles', { tile })).status).toBe(403)
})

test("sharing a dashboard does not share its owner's private filter", async () => {
  const filter = await saveFilter({ name: 'Mine', where: { title: 'x' } })
  await saveFilter({ name: 'Mine', where: {} }, hal)
  const tile = { ...count, id: 'a', filter: 'Mine' }
  const { path, tiles, warnings } = await save({ sharedWith: ['hand'], tiles: [tile] })
  expect(tiles).toEqual([{ ...tile, filter }])
  expect(warnings.a).toContain('the filter "Mine" is not shared with hand')
  for (const viewer of [hal, app]) {
    expect((await viewer.get(path)).item).toMatchObject({ tiles: [{ kind: 'withheld' }] })
    expect((await viewer.get(path)).text).not.toMatch(new RegExp(`Mine|${filter}`))
    expect((await viewer.get('_/tiles', { tile: tiles[0] })).status).toBe(400)
  }

  const moved = [count, { id: 'a', size: 'large', kind: 'withheld' }]
  expect((await app.patch(path, { version: 1, tiles: moved })).status).toBe(200)
  expect((await bea.get(path)).item.tiles[1]).toEqual({ ...tiles[0], size: 'large' })

  await bea.patch(`_/filters/${filter}`, { sharedWith: ['hand'] })
  expect(kinds(await hal.get(path))).toEqual(['count', 'count'])
  expect((await bea.get(path)).item.warnings).toEqual({})
})

test('tiles whose field, collection or filter has gone fail alone, and can still be moved', async () => {
  const filter = await saveFilter({ name: 'Brief', where: {} })
  const { path, tiles } = await save({
    tiles: [
      { ...count, kind: 'sum', field: 'hours' },
      { ...count, collection: 'drafts' },
      { ...count, filter },
      count,
    ],
  })
  await bea.delete(`_/filters/${filter}`)
  const later = await startApp(configWith({}), { uri: app.uri })
  const owner = later.as('boss', 'bea')
  const moved = await owner.patch(path, { version: 1, tiles: tiles.toReversed() })
  const results = await Promise.all(tiles.map((tile) => owner.get('_/tiles', { tile })))
  await later.close()
  expect(moved.item.tiles).toEqual(tiles.toReversed())
  expect(results.map(({ body }) => body._error)).toEqual([
    '"hours" is not a known field.',
    'There is no collection named "drafts".',
    'Its saved filter has been deleted, or is not shared with you.',
    undefined,
  ])
})

test('removing a user removes their private dashboards, and keeps their filters and what they shared', async () => {
  const { id } = (await app.post('_/users', { email: 'lee@example.com', name: 'Lee', roles: ['boss'] })).item
    .user
  const lee = app.as('boss', id)
  for (const sharedWith of [[], ['hand']]) {
    await save({ sharedWith }, lee)
    await saveFilter({ name: `Of ${sharedWith}`, sharedWith }, lee)
  }
  expect((await app.delete(`_/users/${id}`)).status).toBe(204)
  for (const [path, kept] of Object.entries({ '_/dashboards': ['hand'], '_/filters': ['', 'hand'] })) {
    const left = (await lee.get(path)).items.filter(({ owner }) => owner.id === id)
    expect(left.map(({ sharedWith }) => sharedWith.join()).sort()).toEqual(kept)
  }
})
