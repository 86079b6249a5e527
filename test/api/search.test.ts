import fc from 'fast-check'
import { ObjectId } from 'mongodb'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { fold, foldedPattern } from '../../lib/query/folding.ts'
import { startApp, type App } from '../harness.ts'

const itemMethods = ['GET', 'PATCH', 'DELETE']
const config = {
  domain: {
    people: { itemMethods, schema: { name: 'string', town: 'string', age: 'number', tags: ['string'] } },
  },
}
const people = [
  { name: 'Bram Otter', town: 'Málaga', age: 41 },
  { name: 'Siobhán O’Neill', town: 'Łódź', age: 4 },
  { name: 'Søren Strauß', town: 'Ma\u0301laga', tags: ['a.c', '(x'] },
  { name: "Ann O'Neill", town: 'Strassburg', tags: ['abc'] },
].map((person) => ({ _id: new ObjectId(), ...person }))

let app: App
beforeAll(async () => {
  app = await startApp(config)
  await app.db.collection('people').insertMany(people)
})
afterAll(() => app.close())

const firstNames = ({ items }) => items.map(({ name }) => name.split(' ')[0])

test.each([
  ['Otter Bram', ['Bram']],
  ['otter,  MALAGA', ['Bram']],
  ['malaga', ['Bram', 'Søren']],
  ['Ma\u0301laga', ['Bram', 'Søren']],
  ["o'neill", ['Siobhán', 'Ann']],
  ['O’Neill lodz', ['Siobhán']],
  ['soren strauss', ['Søren']],
  ['Straßburg', ['Ann']],
  ['straus', ['Søren']],
  ['Øtter', ['Bram']],
  ['4', ['Siobhán']],
  [`${people[3]._id} ann`, ['Ann']],
  ['a.c', ['Søren']],
  ['(x', ['Søren']],
  ['Bram Łódź', []],
  ['\0', []],
  ['\u0302', []],
  ['ae'.repeat(30), []],
  ['o'.repeat(500), []],
])('a search for %j finds %j', async (search, found) => {
  expect(firstNames(await app.get('people', { search }))).toEqual(found)
})

test('`q` stays literal, also in a saved filter', async () => {
  for (const name of ['q', 'search'])
    await app.post('_/filters', { collection: 'people', name, [name]: 'Otter Bram' })
  expect((await app.get('people', { q: 'malaga' })).items).toEqual([])
  expect((await app.get('people', { filter: 'q' })).items).toEqual([])
  expect(firstNames(await app.get('people', { filter: 'search' }))).toEqual(['Bram'])
})

test('counts, exports, charts and bulk changes take the same words', async () => {
  const search = 'o`neill'
  const bulk = (body) => app.post('_/bulk/people', { ...body, delete: true }, { query: { dryRun: 'true' } })
  expect((await app.get('_/count/people', { search })).body.total).toBe(2)
  expect((await app.get('_/export/people', { search, format: 'json' })).body).toHaveLength(2)
  expect((await app.get('_/insights/people', { search, field: 'town' })).item.total).toBe(2)
  expect((await bulk({ search })).body._selection.count).toBe(2)
  expect((await bulk({ search: ' ' })).status).toBe(400)
})

test('too many words are refused, before a filter is saved too', async () => {
  const search = [...'abcdefghijklm'].join(' ')
  expect((await app.get('people', { search })).text).toContain('at most 12 words')
  expect((await app.post('_/filters', { collection: 'people', name: 'Long', search })).text).toContain(
    'at most 12 words',
  )
})

test('MongoDB finds a word’s pattern in exactly the texts whose fold holds the word’s', async () => {
  const alike = ['sSßẞśſ', 'aAeEæÆǽéoOœøǾ', 'tThHþiIıİjĳfﬁlł', "'’`σςΣάйи", '.\\[]^-$(|\0 😀\u0301']
  const text = (maxLength) =>
    fc
      .constantFrom(...alike, alike.join(''))
      .chain((letters) => fc.string({ unit: fc.constantFrom(...letters), minLength: 1, maxLength }))
      .chain((typed) => fc.constantFrom(typed, typed.normalize('NFD')))
  const texts = fc.sample(text(8), { seed: 18, numRuns: 400 })
  const stored = app.db.collection('texts')
  await stored.insertMany(texts.map((value, _id) => ({ _id, value })))
  let hits = 0
  const property = fc.asyncProperty(text(4).filter(fold), async (word) => {
    const found = await stored.distinct('_id', { value: { $regex: foldedPattern(word), $options: 'i' } })
    hits += found.length
    expect(found.map((place) => texts[place])).toEqual(texts.filter((one) => fold(one).includes(fold(word))))
  })
  await fc.assert(property, { seed: 18, numRuns: 300 })
  expect(hits).toBeGreaterThan(2000)
})
