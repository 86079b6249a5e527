import { expect, test } from 'vitest'
import { useShop } from './shop.ts'

const shop = useShop([
  {
    name: 'blåbær',
    age: -1,
    team: 'red',
    salary: 7001,
    password: 'hunter22',
    address: { city: 'Oslo, Norway' },
  },
  ...['=1+1', '+1', '-1', '@A1'].map((name, age) => ({ name, age, team: 'blue' })),
])

test('an export has the filter, order and columns that were asked for, with formulas as text', async () => {
  const select = { _id: 0, age: 1, name: 1, address: 1 }
  const { text, headers } = await shop.app.get('_/export/people', {
    where: { age: { $lt: 3 } },
    sort: '-age',
    select,
  })
  expect(text).toBe(
    '\ufeffage,name,address.city,address.postCode\r\n' +
      "2,'-1,,\r\n1,'+1,,\r\n0,'=1+1,,\r\n" +
      '-1,blåbær,"Oslo, Norway",\r\n',
  )
  expect(headers.get('content-disposition')).toBe('attachment; filename="people.csv"')
})

test('an export of nothing is a header', async () => {
  expect((await shop.app.get('_/export/people', { q: 'nobody', select: { name: 1 } })).text).toBe(
    '\ufeff_id,name\r\n',
  )
})

test('chosen documents are exported by their ids', async () => {
  const [item] = (await shop.app.get('people', { q: '@A1' })).items
  expect((await shop.app.post('_/export/people?format=json', { ids: [item._id] })).body).toEqual([item])
})

test.each(['csv', 'ndjson'])(
  'an export as %s has only the rows and fields that the caller may read',
  async (format) => {
    const { text } = await shop.app.as('lead').get('_/export/people', { format })
    expect(text).toContain('blåbær')
    expect(text).not.toMatch(/salary|7001,|password|hunter22|blue/)
  },
)

test.each([
  ['lead', 'people', { select: { salary: 1 } }, 403],
  ['admin', 'people', { select: { password: 1 } }, 403],
  ['admin', 'people', { format: 'pdf' }, 400],
  ['admin', 'people', { where: { age: 'old' } }, 400],
  ['admin', 'notes', {}, 403],
  ['admin', 'members', {}, 403],
  ['admin', 'members', { where: {}, q: ' ' }, 403],
  ['admin', 'members', { where: { level: 1 } }, 200],
])('%s exporting %s with %j gets %i', async (role, name, query, status) => {
  expect((await shop.app.as(role).get(`_/export/${name}`, query)).status).toBe(status)
})
