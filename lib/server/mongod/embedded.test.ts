import { spawnSync } from 'node:child_process'
import { once } from 'node:events'
import { readFileSync, statSync, writeFileSync } from 'node:fs'
import { createServer } from 'node:net'
import { join } from 'node:path'
import { MongoClient } from 'mongodb'
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest'
import { makeFolder } from '../../../test/support/cli.ts'
import { findMongod } from './binary.ts'
import { openEmbedded } from './embedded.ts'
import { startMongod } from './process.ts'

const folder = makeFolder()
const record = (name) => JSON.parse(readFileSync(join(folder.path, name), 'utf8'))
const mongodPid = () => Number(readFileSync(join(folder.path, 'db/mongod.lock'), 'utf8'))

async function open() {
  const embedded = await openEmbedded(folder.path, 'refuse')
  onTestFinished(embedded.stop)
  return embedded
}

async function onNotes(uri, work) {
  const client = new MongoClient(uri)
  return work(client.db().collection('notes'), client).finally(() => client.close())
}

const countNotes = (uri) => onNotes(uri, (notes) => notes.countDocuments())

beforeAll(async () => {
  const embedded = await openEmbedded(folder.path, 'refuse')
  await onNotes(embedded.uriOf('app'), (notes, client) =>
    client.withSession((session) => session.withTransaction(() => notes.insertOne({}, { session }))),
  )
  await embedded.stop()
})

afterAll(folder.remove)

test('keeps its data, behind credentials, for one server and any number of commands', async () => {
  const embedded = await open()
  await expect(countNotes(`mongodb://127.0.0.1:${record('owner.json').port}/app`)).rejects.toThrow(
    /authentication/,
  )
  expect(statSync(join(folder.path, 'mongodb.json')).mode & 0o077).toBe(0)
  await expect(openEmbedded(folder.path, 'refuse')).rejects.toThrow(
    `locked by another Fieldbook (process ${process.pid})`,
  )

  const shared = await openEmbedded(folder.path, 'share')
  expect(await countNotes(shared.uriOf('app'))).toBe(1)
  await shared.stop()
  expect(await countNotes(embedded.uriOf('app'))).toBe(1)
})

test('starts mongod again when it is killed', async () => {
  const embedded = await open()
  const killed = mongodPid()
  process.kill(killed, 'SIGKILL')
  await expect.poll(mongodPid, { timeout: 20_000 }).toSatisfy((pid) => pid > 0 && pid !== killed)
  expect(await countNotes(embedded.uriOf('app'))).toBe(1)
})

test('moves to another port when its own is taken', async () => {
  const { port } = record('owner.json')
  const squatter = createServer((socket) => socket.destroy()).listen(port, '127.0.0.1')
  await once(squatter, 'listening')
  onTestFinished(() => void squatter.close())
  const embedded = await open()
  expect(record('owner.json').port).not.toBe(port)
  expect(await countNotes(embedded.uriOf('app'))).toBe(1)
})

test('takes over from a mongod whose server is gone', async () => {
  const { port } = record('owner.json')
  const flags = ['--replSet', 'fieldbook', '--keyFile', join(folder.path, 'mongodb.key')]
  const orphan = await startMongod({ binary: await findMongod(), folder: folder.path, port, flags })
  onTestFinished(() => orphan.stop())
  writeFileSync(join(folder.path, 'owner.json'), JSON.stringify({ pid: spawnSync('true').pid, port }))

  const embedded = await open()
  await orphan.exited
  expect(await countNotes(embedded.uriOf('app'))).toBe(1)
})

test.each([
  [
    'another series wrote',
    JSON.stringify({ series: '3.6', password: 'p', key: 'k' }),
    /written by MongoDB 3\.6/,
  ],
  ['has a damaged record', '{"series', /mongodb\.json is damaged/],
])('does not open a folder that %s', async (_, text, message) => {
  const other = makeFolder({ 'mongodb.json': text })
  onTestFinished(other.remove)
  await expect(openEmbedded(other.path, 'refuse')).rejects.toThrow(message)
})
