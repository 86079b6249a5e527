import { ObjectId } from 'mongodb'
import { Mongoose, Schema } from 'mongoose'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { startApp, type App } from '../harness.ts'

const mongoose = new Mongoose()
const model = (name, schema) => mongoose.model(name, schema, name)
const Id = Schema.Types.ObjectId
const ship = new Schema({ name: String, code: Number, active: Boolean })
ship.pre(/^find/, function (this: any) {
  this.where({ active: { $ne: false } })
})
ship.virtual('trips', { ref: 'trips', localField: '_id', foreignField: 'ship' })
const events = model('events', new Schema({}))
events.discriminator('Visit', new Schema({ cat: { type: Number, ref: 'cats' } }))
events.discriminator('Census', new Schema({ cat: Number }))
const models = [
  model('ships', ship),
  model('trips', new Schema({ name: String, ship: { type: String, ref: 'ships', onDelete: 'restrict' } })),
  model(
    'logs',
    new Schema({
      ship: { type: Id, ref: 'ships', onDelete: 'cascade' },
      code: { type: Number, ref: 'ships', foreignField: 'code', onDelete: 'cascade' },
    }),
  ),
  model('cats', new Schema({ _id: Number, name: String })),
  model('likes', new Schema({ items: [{ on: String, target: { type: Number, refPath: 'items.on' } }] })),
  events,
  model('docks', new Schema({ sign: String })),
  model(
    'crates',
    new Schema({ sign: { type: String, ref: 'docks', foreignField: 'sign', onDelete: 'cascade' } }),
  ),
]

let app: App
const stored = (name) => app.db.collection<any>(name)
const [aurora, retired] = [new ObjectId(), new ObjectId()]
beforeAll(async () => {
  app = await startApp({ models })
  await stored('ships').insertMany([
    { _id: aurora, name: 'Aurora' },
    { name: 'Idle' },
    { _id: retired, active: false },
  ])
  await stored('trips').insertOne({ name: 'North', ship: String(aurora) })
})
afterAll(() => app.close())

const referredBy = (collection, path) => ({ $referredBy: { collection, path } })

describe('a reference that stores an ObjectId as text', () => {
  test.each([
    ['trips', { where: { 'ship.name': 'Aurora' } }, 'North'],
    ['trips', { search: 'aurora' }, 'North'],
    ['ships', { where: { 'trips.name': 'North' } }, 'Aurora'],
    ['ships', { where: { $nor: [referredBy('trips', 'ship')] } }, 'Idle'],
  ])('is followed in %s by %j', async (collection, query, found) => {
    expect((await app.get(collection, query)).items.map(({ name }) => name)).toEqual([found])
  })

  test('is not sorted through', async () => {
    expect((await app.get('trips', { sort: 'ship.name' })).body._error).toContain('ObjectId as text')
  })

  test('may be set to a target that is there', async () => {
    const create = (id) => app.post('trips', { ship: String(id) }, { query: { dryRun: true } })
    expect((await create(aurora)).body._success).toBe(true)
    expect((await create(new ObjectId())).body._error).toContain('points at nothing')
  })
})

test.each([
  ['events', { 'cat.name': 'Tom' }],
  ['cats', referredBy('events', 'cat')],
  ['cats', referredBy('likes', 'items.target')],
])('a number that is not always that reference is not followed: %s by %j', async (collection, where) => {
  expect((await app.get(collection, { where })).body._error).toContain('in only some documents')
})

describe('a deleted document', () => {
  const undo = ({ changeId }) => app.post(`_/changes/${changeId}/undo`)
  const deleted = async (name, document) =>
    app.delete(`${name}/${(await stored(name).insertOne(document)).insertedId}`)

  test.each([
    ['is long gone', { ship: new ObjectId() }],
    ['is long gone, by its code', { code: 404 }],
    ['a find hook hides', { ship: retired }],
  ])('comes back with a target that %s', async (_, log) => {
    await undo(await deleted('logs', log))
    expect(await stored('logs').findOne(log)).toEqual(log)
  })

  test.each(['ship', 'code'])('waits for a target in the trash, by %s', async (path) => {
    const target = { _id: new ObjectId(), code: 7 }
    const log = await deleted('logs', { [path]: path === 'ship' ? target._id : target.code })
    const gone = await deleted('ships', target)
    expect((await undo(log)).body._error).toContain('points at nothing')
    await undo(gone)
    expect((await undo(log)).body._summary.created).toBe(1)
    await stored('ships').deleteOne({ _id: target._id })
  })
})

test('a search does not take such a number for a reference either', async () => {
  await stored('cats').insertOne({ _id: 7, name: 'Tom' })
  await stored('events').insertOne({ __t: 'Census', cat: 7 })
  expect((await app.get('events', { search: 'tom' })).items).toEqual([])
})

test('empty text is no key, so a cascade leaves those that hold it', async () => {
  const { insertedId } = await stored('docks').insertOne({ sign: '' })
  await stored('crates').insertOne({ sign: '' })
  await app.delete(`docks/${insertedId}`)
  expect([await stored('docks').countDocuments(), await stored('crates').countDocuments()]).toEqual([0, 1])
})
