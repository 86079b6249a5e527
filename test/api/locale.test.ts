import { afterAll, beforeAll, expect, test } from 'vitest'
import { startApp, type App } from '../harness.ts'

const schema = { name: 'string', owner: 'string', note: 'string', size: 'number' }
const [composed, decomposed] = ['José', 'Jose\u0301']
const role = (name, permission) => ({ name, docPermissions: { words: { query: true, ...permission } } })
const config = {
  domain: { words: { schema }, many: { schema } },
  roleTypes: [
    role('owner', { rows: { owner: composed } }),
    role('guest', { query: { fieldsTreatment: 'blacklist', fields: ['note'] } }),
  ],
}
const ordered = ['Apple', 'apple', 'Ärlig', 'bay 2', 'bay 10', 'Émile', 'Émile', 'E\u0301mile', 'Zest']
const owners = ['ann', 'Ann', 'a1', 'a01', composed, decomposed, 'ann\n', 'K', '\u212a']

let app: App
beforeAll(async () => {
  app = await startApp(config)
  const words = ordered.map((name, place) => ({ name, owner: owners[place], note: 'kept', size: place }))
  await app.db.collection('words').insertMany(words)
})
afterAll(() => app.close())

const inEnglish = { sort: 'name', locale: 'en' }
const names = (items) => items.map(({ name }) => name)

test.each([
  ['en', 'en'],
  ['en-GB', 'en'],
  ['de-AT', 'de_AT'],
  ['de-CH', 'de'],
  ['zh-TW', 'zh_Hant'],
  ['tlh', 'en'],
])('%s sorts as %s does', async (locale, used) => {
  const { items, body } = await app.get('words', { sort: 'name', locale })
  expect([names(items), body._meta.locale]).toEqual([ordered, used])
})

test('a list and an export follow the language, and bytes without one', async () => {
  const swedish = { sort: '-name', locale: 'sv-SE', format: 'json' }
  expect(names((await app.get('_/export/words', swedish)).body).slice(0, 2)).toEqual(['Ärlig', 'Zest'])
  expect((await app.get('words', { sort: '-name' })).items[0].name).toBe('Émile')
})

test.each(['nonsense', '', 'en-', 'en US', 'simple'])('the locale %j is refused', async (locale) => {
  const { status, text } = await app.get('words', { locale })
  expect([status, text]).toEqual([400, expect.stringContaining('must be a language tag')])
})

test.each([
  ...owners.map((owner) => [{ owner }, 'en']),
  [{ owner: { $ne: composed } }, 'en'],
  [{ owner: { $in: ['ann', decomposed, null] }, size: { $gte: 1 } }, 'en'],
  [{ $nor: [{ owner: { $nin: ['K', 'a1'] } }] }, 'en'],
  [{ owner: { $not: { $eq: 'K' } } }, 'en'],
  [{ owner: { $gte: 'a', $lt: 'b' } }, undefined],
])('the filter %j keeps its members', async (where, used) => {
  const sizes = ({ items }) => items.map(({ size }) => size).sort()
  const sorted = await app.get('words', { where, ...inEnglish })
  expect(sizes(sorted)).toEqual(sizes(await app.get('words', { where })))
  expect(sorted.body._meta.locale).toBe(used)
})

test('a row rule is not widened, for rows or for the fields that it shows', async () => {
  const ownersOf = (items) => items.filter(({ note }) => note).map(({ owner }) => owner)
  for (const roles of ['owner', 'owner,guest']) {
    const reader = app.as(roles)
    expect(ownersOf((await reader.get('words', inEnglish)).items)).toEqual([composed])
    expect(ownersOf((await reader.get('_/export/words', { ...inEnglish, format: 'json' })).body)).toEqual([
      composed,
    ])
  }
})

test.each([false, true])(
  'cursors keep to the locale that they were made in (indexed: %s)',
  async (isIndexed) => {
    if (isIndexed) await app.post('_/indexes/words', { keys: { name: 1 }, confirm: true })
    for (const [start, onward] of [
      [undefined, 'next'],
      ['last', 'previous'],
    ]) {
      const pages = []
      let reply = await app.get('words', { ...inEnglish, limit: 2, cursor: start })
      for (pages.push(reply.items); reply.body._meta[onward]; pages.push(reply.items))
        reply = await app.get('words', {
          sort: 'name',
          locale: 'sv',
          limit: 2,
          cursor: reply.body._meta[onward],
        })
      expect(names((start ? pages.reverse() : pages).flat())).toEqual(ordered)
    }
  },
)

test('a large collection keeps its indexes, for the sort and for the filter', async () => {
  const many = app.db.collection('many')
  await many.insertMany(
    Array.from({ length: 10_000 }, (_, n) => ({ name: `n${n}`, note: `n${n}`, owner: `o.${n % 100}` })),
  )
  for (const path of ['name', 'owner'])
    await app.post('_/indexes/many', { keys: { [path]: 1 }, confirm: true })
  const usesOfOwner = async () => {
    const stats = await many.aggregate([{ $indexStats: {} }, { $match: { name: 'owner_1' } }]).toArray()
    return stats.reduce((sum, { accesses }) => sum + Number(accesses.ops), 0)
  }
  const query = { locale: 'en', limit: 3, count: 'false' }
  expect(names((await app.get('many', { ...query, sort: 'name' })).items)).toEqual(['n0', 'n1', 'n10'])
  const { items } = await app.get('many', { ...query, sort: 'note', where: { owner: 'o.7' } })
  expect(names(items)).toEqual(['n7', 'n107', 'n207'])
  expect(await usesOfOwner()).toBeGreaterThan(0)
})
