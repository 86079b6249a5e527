import fc from 'fast-check'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { abridged, MOST_REPLY_BYTES, refuseStandIns, sizeOf } from '../../lib/http/mcp/abridge.ts'
import type { Agent } from '../support/agents.ts'
import { desk, startSite, type Site } from './desk.ts'

const collection = 'tickets'
const names = (count: number, stem: string) => Array.from({ length: count }, (_, at) => `${stem}${at}`)
const body = 'Tält 🏕️ "quoted"\n'.repeat(6000)
const notes = names(3000, 'Note number ').map((text) => ({ text }))
const wideFields = names(2000, 'a_field_with_a_long_name_')

let site: Site, agent: Agent
beforeAll(async () => {
  const resource = (fields) => ({ schema: Object.fromEntries(fields.map((name) => [name, 'string'])) })
  const many = names(198, 'collection_').map((name) => [name, resource(['name'])])
  site = await startSite({
    ...desk().config,
    domain: { ...Object.fromEntries(many), wide: resource(wideFields) },
  })
  agent = await site.agent('admin')
  await site.db
    .collection<any>(collection)
    .insertMany([
      { _id: 'large', title: 'Large', body, notes },
      ...names(30, 'middling').map((_id) => ({ _id, title: 'Middling', body: 'é'.repeat(1500) })),
    ])
})
afterAll(() => site.close())

async function bounded(name: string, input?: Record<string, unknown>) {
  const { text } = await agent.send(name, input)
  expect(Buffer.byteLength(text)).toBeLessThanOrEqual(MOST_REPLY_BYTES)
  return JSON.parse(text)
}

async function allPages(name: string, input, [next, argument] = ['nextOffset', 'offset']) {
  const pages = [await bounded(name, input)]
  while (pages.at(-1)[next]) pages.push(await bounded(name, { ...input, [argument]: pages.at(-1)[next] }))
  expect(pages.length).toBeGreaterThan(1)
  return pages
}

test('200 collections are only named, and a wide one is described in pages', async () => {
  const overview = await bounded('describe')
  expect(overview.collections).toHaveLength(200)
  expect(sizeOf(overview)).toBeLessThan(4096)
  const lines = (await allPages('describe', { collection: 'wide' })).flatMap(({ fields }) => fields)
  expect(lines.filter((line) => line.startsWith('a_'))).toEqual(wideFields.map((name) => `${name}: text`))
})

test('a page that does not fit is shortened, and the pages give each document once', async () => {
  const pages = await allPages('search', { collection, limit: 50 }, ['nextCursor', 'cursor'])
  const rows = pages.flatMap(({ documents }) => documents)
  expect(rows.map(({ id }) => id)).toEqual(['large', ...names(30, 'middling').sort()])
  const standIn = { $abridged: expect.any(String) }
  expect(rows[0].document).toMatchObject({ title: 'Large', body: standIn, notes: standIn })
  expect(rows[1].document.body).toHaveLength(1500)
})

test('a long value is abridged, can be read in parts, and cannot be written back', async () => {
  const large = { collection, id: 'large' }
  const { document } = await bounded('read', large)
  expect(document.body).toEqual({
    $abridged: `a text of ${body.length} characters`,
    begins: body.slice(0, 100),
  })
  const parts = async (path) => (await allPages('read', { ...large, path })).map(({ part }) => part)
  const texts = await parts('body')
  expect([texts.join('') === body, texts.every((text) => text.isWellFormed())]).toEqual([true, true])
  expect((await parts('notes')).flat()).toEqual(notes)
  for (const [name, input] of [
    ['edit', { ...large, values: { ...document, title: 'Renamed' } }],
    ['create', { collection, values: { ...document, _id: 'copy' } }],
    ['run_operation', { ...large, operation: 'refund', parameters: { amount: document.body } }],
  ] as const)
    expect((await agent.refusal(name, input)).message).toMatch(/^"(body|amount)" is abridged/)
})

test('the reply to a large write, and a long refusal, stay within the bound', async () => {
  const edit = { collection, id: 'middling0' }
  expect(await bounded('edit', { ...edit, values: { body, notes }, dryRun: true })).toHaveProperty('outcome')
  const unknown = Object.fromEntries(wideFields.map((name) => [name, 1]))
  expect(await bounded('edit', { ...edit, values: unknown })).toMatchObject({ code: 'invalid' })
  expect(await bounded('edit', { ...edit, values: {}, ...unknown })).toMatchObject({ code: 'bad_request' })
})

test('any value is abridged to its room, and is then either whole or refused in a write', () => {
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      fc.string({ unit: 'binary', maxLength: 600, size: 'max' }),
      fc.integer(),
      fc.array(tie('value'), { maxLength: 6 }),
      fc.dictionary(fc.string(), tie('value'), { maxKeys: 6, noNullPrototype: true }),
    ),
  }))
  fc.assert(
    fc.property(value, fc.integer({ min: 700, max: 4000 }), (whole, room) => {
      const text = JSON.stringify(whole)
      const shown = abridged(whole, room)
      expect(sizeOf(shown)).toBeLessThanOrEqual(room)
      expect(JSON.stringify(whole)).toBe(text)
      if (sizeOf(whole) <= room) expect(shown).toBe(whole)
      else expect(() => refuseStandIns(shown)).toThrow(/is abridged/)
    }),
    { seed: 20, numRuns: 200 },
  )
})
