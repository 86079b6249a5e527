import { Decimal128, Long, ObjectId } from 'mongodb'
import { Mongoose, Schema } from 'mongoose'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { startApp, type App } from '../harness.ts'

const id = new ObjectId()
let app: App

beforeAll(async () => {
  const mongoose = new Mongoose()
  const schema = new Schema({
    s: String,
    n: Number,
    at: Date,
    ref: Schema.Types.ObjectId,
    price: Schema.Types.Decimal128,
    big: BigInt,
    tags: [String],
    lines: [{ sku: String, count: Number }],
    free: Schema.Types.Mixed,
    words: { type: String, index: 'text' },
  })
  app = await startApp({ models: [mongoose.model('Row', schema)] })
  await app.db.collection('rows').insertMany([
    {
      s: '+LR',
      n: 1,
      at: new Date('2020-01-01'),
      ref: id,
      tags: ['a', 'b'],
      lines: [
        { sku: 'x', count: 1 },
        { sku: 'y', count: 5 },
      ],
      words: 'red fox',
    },
    {
      s: 'a.c',
      n: 2,
      at: new Date(),
      price: Decimal128.fromString('4.10'),
      tags: ['b'],
      lines: [{ sku: 'x', count: 5 }],
      free: { k: String(id) },
    },
    { s: 'abc', n: 3, big: Long.fromString('9007199254740993'), tags: [], free: { k: id }, legacy: 1 },
    { s: '', n: 4 },
    { s: null, n: 5 },
    { n: 6 },
  ])
})
afterAll(() => app.close())

const found = async (query: Record<string, unknown>) => {
  const { items, body } = await app.get('rows', query)
  return items?.map(({ n }) => n) ?? body._error
}

test.each<[object, number[]]>([
  [{ n: { $gt: 1, $lte: 3 } }, [2, 3]],
  [{ n: '2' }, [2]],
  [{ n: { $ne: 1, $nin: [2, 3] } }, [4, 5, 6]],
  [{ at: { $lt: '2021-01-01' } }, [1]],
  [{ at: { $gte: { $now: '-1d' } } }, [2]],
  [{ ref: String(id) }, [1]],
  [{ price: '4.1' }, [2]],
  [{ big: '9007199254740993' }, [3]],
  [{ 'free.k': String(id) }, [2]],
  [{ 'free.k': { $oid: String(id) } }, [3]],
  [{ s: { $in: [null, ''] } }, [4, 5, 6]],
  [{ s: { $type: 'null' } }, [5]],
  [{ s: { $exists: false } }, [6]],
  [{ s: { $regex: '^A', $options: 'i' } }, [2, 3]],
  [{ s: { $not: { $regex: 'c' } }, n: { $lt: 4 } }, [1]],
  [{ tags: 'b' }, [1, 2]],
  [{ tags: ['b'] }, [2]],
  [{ tags: { $all: ['a', 'b'] } }, [1]],
  [{ tags: { $size: 0 } }, [3]],
  [{ tags: { $elemMatch: { $gt: 'a' } } }, [1, 2]],
  [{ 'lines.sku': 'x', 'lines.count': 5 }, [1, 2]],
  [{ lines: { $elemMatch: { sku: 'x', count: 5 } } }, [2]],
  [{ $or: [{ n: 1 }, { $and: [{ n: { $gt: 4 } }, { $nor: [{ n: 6 }] }] }] }, [1, 5]],
  [{ $text: { $search: 'foxes' } }, [1]],
  [{ legacy: { $exists: true } }, [3]],
])('%j', async (where, expected) => {
  expect(await found({ where })).toEqual(expected)
})

test.each<[unknown, string]>([
  [{ $where: '1' }, '$where'],
  [{ $or: [{ $and: [{ $expr: {} }] }] }, '$expr'],
  [{ lines: { $elemMatch: { $or: [{ sku: { $function: {} } }] } } }, '$function'],
  [{ free: { k: { $where: 1 } } }, '$where'],
  [{ n: { $mod: [2, 0] } }, '$mod'],
  [{ nope: 1 }, 'nope'],
  [{ n: 1, at: 'soon' }, '"at" must be a valid date'],
  [{ n: { $in: [1, 'x'] } }, '"n" must be of number type'],
  [{ s: { a: 1 } }, '"s" must be of string type'],
  [{ n: { $regex: '1' } }, 'cannot be used with $regex'],
  [{ s: { $regex: '(' } }, 'regular expression'],
  [{ $or: [] }, '$or needs a list'],
  [{ n: { $param: 'x' } }, 'parameter "x" has no value'],
  [[], 'must be a JSON object'],
])('%j is refused by name', async (where, named) => {
  const { status, body } = await app.get('rows', { where })
  expect([status, body._error]).toEqual([400, expect.stringContaining(named)])
})

test('a search is literal, ignores case, and finds a pasted id', async () => {
  expect(await Promise.all(['+lr', 'a.c', '(', 'FO', String(id)].map((q) => found({ q })))).toEqual([
    [1],
    [2],
    [],
    [1],
    [1],
  ])
})

test('a text index serves the search of a large collection', async () => {
  const rows = app.db.collection('rows')
  await rows.insertMany(Array.from({ length: 10_000 }, () => ({ words: 'filler' })))
  await app.db.command({ profile: 2 })
  expect(await found({ q: 'red fox', count: 'false' })).toEqual([1])
  await app.db.command({ profile: 0 })
  const reads = await app.db.collection('system.profile').find({ 'command.find': 'rows' }).toArray()
  expect(reads.map(({ docsExamined }) => docsExamined < 5)).toEqual([true, true])
  expect(await found({ q: 'ed fo' })).toEqual([1])
  expect((await app.get('rows')).body._meta).toMatchObject({ total: 10_006, estimated: true })
  await rows.deleteMany({ words: 'filler' })
})
