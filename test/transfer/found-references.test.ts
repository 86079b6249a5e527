import { expect, test } from 'vitest'
import type { Client } from '../harness.ts'
import { id, key, useOrders } from './orders.ts'

const world = useOrders()
const send = (lines: string[], query = {}, client: Client = world.app) =>
  client.post('_/import/orders', lines.join('\n'), { query })
const problemsIn = ({ body }) =>
  body._failures.map(({ row, problems: [{ column, message }] }) => `${row} ${column}: ${message}`)

test.each([
  ['a table', ['code,Customer.Email,payer.name,watchers.number', 'N,ANN@x.io,Cy,3; 1']],
  ['JSON lines', ['{"code":"N","customer.email":"ann@x.io","payer.name":"Cy","watchers.number":[3,1]}']],
])('%s finds a reference, a list of them, and one by another key', async (_, lines) => {
  expect((await send(lines, { dryRun: 'true' })).body._summary.created).toBe(1)
  expect(await world.order('N')).toBeNull()
  await send(lines)
  expect(await world.order('N')).toMatchObject({ customer: id(11), payer: 3, watchers: [id(13), id(11)] })
})

test('a value that none or several hold fails its row', async () => {
  const lines = ['code,customer.tier,watchers.name', 'N,gold,', 'O,iron,', 'P,basic,', 'Q,,Ann; Di']
  expect(problemsIn(await send(lines, { skipInvalid: 'true' }))).toEqual([
    '2 customer.tier: "gold" is the tier of more than one document in Customers',
    '3 customer.tier: "iron" is the tier of no document in Customers',
    '5 watchers.name: "Ann; Di" holds "Di", which is the name of no document in Customers',
  ])
  // Di is as basic as Cy, but the model's query hook hides her.
  expect((await world.order('P')).customer).toEqual(id(13))
})

test('a role finds only what it may read', async () => {
  const clerk = world.app.as('clerk')
  expect(problemsIn(await send(['customer.name', 'Ann', 'Cy'], { dryRun: 'true' }, clerk))).toEqual([
    '3 customer.name: "Cy" is the name of no document in Customers',
  ])
  expect((await send(['code,customer.note', 'N,slow'], {}, clerk)).text).toMatch(/matches no field/)
  const { _fields } = (await send(['code', 'N'], { inspect: 'true' }, clerk)).body
  expect(_fields).toContainEqual({
    path: 'customer.email',
    label: 'Customer › Email',
    canBeKey: false,
    finds: 'customer',
  })
  expect(_fields.map(({ path }) => path)).not.toContain('customer.note')
})

test('a batch of rows takes one query', async () => {
  const lines = ['_id,customer.email', `${key(21)},bo@x.io`, ...Array(12).fill(',cy@x.io')]
  const queries = await world.queriesTo('customers', () => send(lines, { dryRun: 'true' }))
  // The write path then checks the ids, as it does for any write.
  expect(queries.filter((query) => query.includes('@x.io'))).toHaveLength(1)
})

test('a cell that repeats the present target changes nothing, and another one points elsewhere', async () => {
  const lines = [
    '_id,customer.tier,watchers.name',
    `${key(21)},gold,"[""Bo"",null,""Cy"",""Ann""]"`,
    `${key(22)},,`,
    `${key(23)},,`,
  ]
  expect((await send(lines, { clearEmpty: 'true' })).body._summary).toMatchObject({
    updated: 2,
    unchanged: 1,
  })
  expect((await send(lines, { dryRun: 'true' })).body._file.warnings[0]).toMatch(
    /"customer.tier" edits nothing in Customers/,
  )
  expect(await world.order('A')).toMatchObject({ customer: id(11), watchers: [12, 14, 13, 11].map(id) })
  expect(await world.order('B')).not.toHaveProperty('customer')
  // Nothing shows of this customer, so an empty cell is what an export has.
  expect((await world.order('C')).customer).toEqual(id(14))
})

test.each([
  [
    'customer.email,customer',
    `bo@x.io,${key(11)}`,
    {},
    id(11),
    'Column "customer.email" is left out, because "customer" sets customer.',
  ],
  [
    'customer.name,customer.email',
    'Ann,bo@x.io',
    {},
    id(12),
    'Column "customer.name" is left out, because "customer.email" sets customer.',
  ],
  [
    'Buyer,customer',
    `Bo,${key(11)}`,
    { columns: { Buyer: 'customer.name' } },
    id(12),
    'Column "customer" is left out, because "Buyer" sets customer.',
  ],
  [
    'customer.name,customer.tier',
    'Ann,basic',
    {},
    undefined,
    'Columns "customer.name", "customer.tier" are left out, because only one column can find customer. Choose one of them to set it.',
  ],
])('of the columns %s, at most one sets the reference', async (headers, cells, query, customer, warning) => {
  const { body } = await send([`code,${headers}`, `N,${cells}`], query)
  expect(body._file.warnings).toEqual([warning])
  expect((await world.order('N')).customer).toEqual(customer)
})
