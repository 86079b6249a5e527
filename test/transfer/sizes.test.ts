import { Mongoose, Schema } from 'mongoose'
import { afterAll, beforeAll, beforeEach, expect, test } from 'vitest'
import { startApp, type App } from '../harness.ts'

const mongoose = new Mongoose()
const fields = { code: String, count: Number, text: String, sizes: [Number], free: Schema.Types.Mixed }
/** Counts the documents that are being saved at one time. */
const saving = { now: 0, most: 0 }
const watched = new Schema(fields)
watched.pre('validate', () => void (saving.most = Math.max(saving.most, ++saving.now)))
watched.post('save', () => void saving.now--)

let app: App
beforeAll(async () => {
  app = await startApp({
    limits: { batchRows: 300, values: 5000 },
    models: [mongoose.model('Part', new Schema(fields), 'parts'), mongoose.model('Crate', watched, 'crates')],
  })
})
afterAll(() => app.close())
beforeEach(() => Promise.all(['parts', 'crates'].map((name) => app.db.collection(name).deleteMany())))

const range = (length: number) => Array.from({ length }, (_, index) => index)
const linesOf = (rows: object[]) => rows.map((row) => JSON.stringify(row)).join('\n')
const importParts = (file: string, query = {}) => app.post('_/import/parts', file, { query })
const large = 'x'.repeat(600_000)

test('a row with too many values fails by that limit, and the others are imported', async () => {
  const rows = [{ free: range(6000) }, { free: range(2000).map(() => ({})) }, { code: 'small' }]
  const problems = [{ message: expect.stringContaining('limits.values') }]
  expect((await importParts(linesOf(rows), { skipInvalid: true })).body).toMatchObject({
    _summary: { created: 1, failed: 2 },
    _failures: [
      { row: 1, problems },
      { row: 2, problems },
    ],
  })
})

test('too many rows or documents are refused before any is written', async () => {
  const refusal = { _error: expect.stringContaining('limits.batchRows') }
  expect(await importParts(`count\n${range(301).join('\n')}`)).toMatchObject({ status: 413, body: refusal })
  await app.db.collection('parts').insertMany(range(301).map((count) => ({ count })))
  expect((await app.post('_/bulk/parts', { where: {}, delete: true })).body).toMatchObject(refusal)
  expect(await app.db.collection('parts').countDocuments()).toBe(301)
})

test('small rows update large and small documents, each once, and a repeated key is still found', async () => {
  const parts = app.db.collection('parts')
  await parts.insertMany(range(20).map((index) => ({ code: `p${index}`, text: index % 4 ? '' : large })))
  const rows = [...range(22).map((index) => ({ code: `p${index}`, count: index })), { code: 'p4', count: 99 }]
  expect((await importParts(linesOf(rows), { key: 'code', skipInvalid: true })).body).toMatchObject({
    _summary: { created: 2, updated: 20, unchanged: 0, failed: 1 },
    _failures: [{ row: 23, problems: [{ message: 'is the key, and is the same as in row 5' }] }],
  })
  const stored = parts.find({}, { sort: { count: 1 }, projection: { _id: 0, code: 1, count: 1 } })
  expect(await stored.toArray()).toEqual(rows.slice(0, -1))
})

test('a bulk change works on large documents a few at a time', async () => {
  await app.db.collection('crates').insertMany(range(10).map(() => ({ text: large })))
  const { body } = await app.post('_/bulk/crates', { where: {}, patch: { count: 1 } })
  expect(body._summary).toMatchObject({ updated: 10, unchanged: 0 })
  expect(saving.most).toBeLessThanOrEqual(2)
})

test('a report stays small, and still counts every row', async () => {
  const rows = [...range(10).map(() => ({ text: large })), { sizes: range(250).map(() => 'many') }]
  const { body, bytes } = await importParts(linesOf(rows), { dryRun: true })
  expect(body._summary).toMatchObject({ created: 10, failed: 1 })
  expect(body._failures[0].problems.at(-1).message).toMatch(/^and \d+ more$/)
  expect(bytes.length).toBeLessThan(2.5 * 2 ** 20)
})

test.each([
  ['', 'ndjson', 0],
  ['\n\n', 'ndjson', 0],
  ['[]', 'json', 0],
  ['{"code": "cut sh', 'ndjson', 1],
])('JSON without a record lacks no column: %j', async (file, format, failed) => {
  const query = { format, key: 'code', columns: { Amount: 'count' }, skipInvalid: true }
  expect(await importParts(file, query)).toMatchObject({
    status: 200,
    body: { _summary: { created: 0, failed } },
  })
})

test('records without the key are refused', async () => {
  expect((await importParts('{"count": 1}', { key: 'code' })).body._error).toContain('no column for the key')
})
