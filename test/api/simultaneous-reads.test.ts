import { ObjectId } from 'mongodb'
import { afterAll, beforeAll, expect, test } from 'vitest'
import mongoose from 'mongoose'
import { startApp, type App } from '../harness.ts'

const notes = Array.from({ length: 130 }, (_, number) => ({
  _id: new ObjectId(),
  number,
  owner: `user${number % 2}`,
}))
const withTextId = { _id: new ObjectId().toHexString(), number: -1 }
let app: App

beforeAll(async () => {
  const instance = new mongoose.Mongoose()
  app = await startApp({
    models: [instance.model('Note', new instance.Schema({ number: Number, owner: String }))],
    roleTypes: [{ name: 'owner', docPermissions: { Note: { query: true, rows: { owner: { $me: 'id' } } } } }],
  })
  await app.db.collection('notes').insertMany([...notes, withTextId])
})
afterAll(() => app.close())

test('each of many simultaneous reads gets its own document', async () => {
  const asked = [...notes, notes[0], withTextId, { _id: new ObjectId(), number: undefined }]
  const replies = await Promise.all(asked.map(({ _id }) => app.get(`/api/notes/${_id}`)))
  expect(replies.map(({ item }) => item?.number)).toEqual(asked.map(({ number }) => number))
  expect(replies.at(-1).status).toBe(404)
})

test('a read beside an admin’s keeps its row rule', async () => {
  const owner = app.as('owner', 'user0')
  const paths = notes.slice(0, 2).map(({ _id }) => `/api/notes/${_id}`)
  const replies = await Promise.all(paths.flatMap((path) => [app.get(path), owner.get(path)]))
  expect(replies.map(({ status }) => status)).toEqual([200, 200, 200, 404])
})

test('a read that follows a write sees it, while other reads of the document are under way', async () => {
  const { _id } = notes.at(-1)
  const read = () => app.get(`/api/notes/${_id}`)
  for (let number = 1000; number < 1010; number++) {
    const others = [read(), read()]
    await app.db.collection('notes').updateOne({ _id }, { $set: { number } })
    expect((await read()).item.number).toBe(number)
    await Promise.all(others)
  }
})
