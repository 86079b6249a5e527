import { readFileSync, statSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { gzipSync } from 'node:zlib'
import {
  Binary,
  BSONRegExp,
  Code,
  Decimal128,
  Double,
  Long,
  MaxKey,
  MongoClient,
  Timestamp,
  UUID,
} from 'mongodb'
import { afterAll, beforeAll, expect, inject, test } from 'vitest'
import { makeFolder } from '../../../test/support/cli.ts'
import { freshDatabaseUri } from '../../../test/support/mongod.ts'
import { backUp } from './back-up.ts'
import { restore } from './restore.ts'

const clients = []
const folder = makeFolder()
const file = join(folder.path, 'all.backup')
const source = freshDb()

function freshDb() {
  clients.push(new MongoClient(freshDatabaseUri(inject('mongoUri'))))
  return clients.at(-1).db()
}

async function contentsOf(db) {
  const contents = {}
  for (const { name, type, options } of await db.listCollections({ name: /^(?!system\.)/ }).toArray()) {
    const collection = db.collection(name)
    const documents = await collection.find({}, { raw: true, sort: { _id: 1 } }).toArray()
    const indexes = type === 'view' ? [] : await collection.indexes()
    contents[name] = {
      options,
      indexes: new Set(indexes),
      documents: documents.map((bytes) => bytes.toString('hex')),
    }
  }
  return contents
}

beforeAll(async () => {
  const odd = await source.createCollection('odd', { collation: { locale: 'nb' } })
  await odd.insertMany([
    {
      _id: 1,
      long: Long.fromString('9007199254740993'),
      small: Long.fromInt(1),
      whole: new Double(2),
      zero: -0,
    },
    {
      _id: '1',
      price: Decimal128.fromString('-4.10'),
      at: new Date(1),
      stamp: new Timestamp({ t: 1, i: 2 }),
    },
    { _id: new UUID(), bytes: new Binary(Buffer.from('x'), 128), pattern: new BSONRegExp('a b', 'x') },
    { _id: { part: 1 }, code: new Code('f()'), max: new MaxKey(), 'a.b': null, text: 'blåbær' },
    {
      _id: 2,
      byYear: new Map([
        ['2024', 1],
        ['z', 2],
        ['1999', 3],
      ]),
    },
  ])
  await odd.createIndex(
    { text: 1, at: -1 },
    { unique: true, partialFilterExpression: { text: { $exists: true } } },
  )
  await odd.createIndex({ text: 'text' }, { collation: { locale: 'simple' } })
  await odd.createIndex({ ends: 1 }, { expireAfterSeconds: 60 })
  await source.command({ collMod: 'odd', validator: { addedLater: { $exists: true } } })
  await source
    .collection('long')
    .insertMany(Array.from({ length: 9 }, (_, _id) => ({ _id, text: 'x'.repeat(700_000) })))
  await source.createCollection('empty')
  await (await source.createCollection('log', { capped: true, size: 4096 })).insertOne({ line: 1 })
  await source.createCollection('texts', { viewOn: 'long', pipeline: [{ $project: { _id: 1 } }] })
  expect(await backUp(source, file)).toEqual({ collections: 5, documents: 15 })
})

afterAll(async () => {
  for (const client of clients)
    await client
      .db()
      .dropDatabase()
      .finally(() => client.close())
  folder.remove()
})

test('brings back every byte, index, option and view', async () => {
  const target = freshDb()
  expect(await restore(target, file, { replace: false })).toEqual({
    collections: 5,
    documents: 15,
    inexact: 0,
  })
  expect(await contentsOf(target)).toEqual(await contentsOf(source))
})

test('a backup is private, and never overwrites another', async () => {
  expect(statSync(file).mode & 0o077).toBe(0)
  await expect(backUp(source, file)).rejects.toThrow('exists already')
})

test('overwrites documents only when told to', async () => {
  const target = freshDb()
  await target.collection('odd').insertOne({ _id: 'mine' })
  await expect(restore(target, file, { replace: false })).rejects.toThrow(/hold documents: odd\./)
  expect(Object.keys(await contentsOf(target))).toEqual(['odd'])
  await restore(target, file, { replace: true })
  expect(await contentsOf(target)).toEqual(await contentsOf(source))
})

test.each([
  ['cut short', (bytes) => bytes.subarray(0, -5)],
  ['with one bit changed', (bytes) => bytes.map((byte, at) => (at === bytes.length - 40 ? byte ^ 1 : byte))],
  ['of another kind', () => gzipSync('{"some": "other file, long enough"}')],
  ['that is empty', () => Buffer.alloc(0)],
])('a file %s changes nothing', async (_, damage) => {
  const damaged = join(folder.path, 'damaged')
  writeFileSync(damaged, damage(readFileSync(file)))
  const before = await contentsOf(source)
  await expect(restore(source, damaged, { replace: true })).rejects.toThrow('is damaged')
  expect(await contentsOf(source)).toEqual(before)
})
