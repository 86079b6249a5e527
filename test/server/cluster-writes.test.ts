import { Mongoose } from 'mongoose'
import { expect, onTestFinished, test } from 'vitest'
import { startApp } from '../harness.ts'

test('writes carry the shard key in their filters, and wait for a majority', async () => {
  const mongoose = new Mongoose()
  const schema = new mongoose.Schema({ region: String, name: String }, { shardKey: { region: 1 } })
  const app = await startApp({ models: [mongoose.model('Shop', schema)] })
  onTestFinished(app.close)
  const { teamDb: db, client } = app.runtime.store
  await db.command({ profile: 2 })

  const path = `shops/${(await app.post('shops', { region: 'north', name: 'A' })).item._id}`
  expect((await app.patch(path, { name: 'B' })).status).toBe(200)
  expect((await app.delete(path)).status).toBe(204)

  await db.command({ profile: 0 })
  const filter = { ns: `${db.databaseName}.shops`, op: { $in: ['update', 'remove'] } }
  const writes = await db.collection('system.profile').find(filter).toArray()
  expect(writes.map(({ op, command }) => [op, command.q.region])).toEqual([
    ['update', { $eq: 'north' }],
    ['remove', { $eq: 'north' }],
  ])
  expect(client.writeConcern).toMatchObject({ w: 'majority' })
})
