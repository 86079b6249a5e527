import { MongoClient } from 'mongodb'
import { expect, vi } from 'vitest'

/** A config for a folder of its own. Its hooks misbehave on request, by the name of the document. */
export const countersConfig = `
import { existsSync } from 'node:fs'
import { setTimeout as sleep } from 'node:timers/promises'
import mongoose from 'mongoose'

const schema = new mongoose.Schema({ name: String, count: { type: Number, default: 0 }, notes: [String] })

schema.methods.add = function (note: string) {
  this.count += 1
  this.notes.push(note)
}

schema.pre('save', async function () {
  if (this.name === 'rejects') throw new Error('The hook said no')
  if (this.name === 'hangs') await new Promise(() => {})
  if (this.name === 'strays') {
    Promise.reject(new Error('A stray rejection'))
    setTimeout(() => { throw new Error('A stray throw, at mongodb://ann:s3cret@db/shop') })
  }
  if (this.name === 'waits') {
    console.error('The hook is waiting')
    while (!existsSync('go-on')) await sleep(20)
  }
})

export default {
  limits: { hookMs: Number(process.env.HOOK_MS ?? 15000) },
  models: [{ model: mongoose.model('Counter', schema), operations: { add: { parameters: { note: { type: 'string' } } } } }],
}
`

/**
 * Writers that create counters and add to one each, without pause and without retries, until stopped.
 * Every write carries a name of its own, so that it can be looked for afterwards.
 */
export async function startWriters(request, writers = 4) {
  const acknowledged = { created: [] as string[], added: [] as string[] }
  const failures: (number | 'no reply')[] = []
  let stopped = false

  async function attempt(list: string[], name: string, path: string, body: object) {
    const reply = await request('POST', path, body).catch(() => undefined)
    if (reply && reply.status < 300) return void list.push(name)
    failures.push(reply?.status ?? 'no reply')
    await new Promise((resolve) => setTimeout(resolve, 50))
  }

  async function write(writer: number) {
    const { body } = await request('POST', '/api/counters', { name: `writer ${writer}` })
    for (let step = 0; !stopped; step++) {
      const name = `${writer}-${step}`
      await attempt(acknowledged.created, name, '/api/counters', { name })
      await attempt(acknowledged.added, name, `/api/counters/${body._item._id}/operations/add`, {
        note: name,
      })
    }
  }

  const running = Promise.all(Array.from({ length: writers }, (_, writer) => write(writer)))
  return {
    acknowledged,
    failures,
    /** Waits until this many more additions have been acknowledged. */
    async progress(more = 12, timeout = 60_000) {
      const goal = acknowledged.added.length + more
      await vi.waitUntil(() => acknowledged.added.length >= goal, { timeout, interval: 10 })
    },
    async stop() {
      stopped = true
      await running
    },
  }
}

/** Every acknowledged write is stored, none twice, and history tells exactly what is stored. */
export async function expectNothingLost(request, uri: string, { created, added }) {
  const client = new MongoClient(uri)
  const stored = await client
    .db()
    .collection('counters')
    .find()
    .toArray()
    .finally(() => client.close())
  const names = stored.map(({ name }) => name)
  const notes = stored.flatMap((counter) => counter.notes)
  expect(created.filter((name) => !names.includes(name))).toEqual([])
  expect(added.filter((note) => !notes.includes(note))).toEqual([])
  expect(new Set(names).size).toBe(names.length)
  expect(new Set(notes).size).toBe(notes.length)

  const happened = stored.flatMap(({ _id, count, notes }) => {
    expect(count).toBe(notes.length)
    return [`${_id} create`, ...notes.map((_, index) => `${_id} count ${index + 1}`)]
  })
  await expect
    .poll(async () => (await toldByHistory(request)).sort(), { timeout: 20_000 })
    .toEqual(happened.sort())
}

async function toldByHistory(request) {
  const told = []
  for (let cursor = ''; cursor !== null;) {
    const { body } = await request(
      'GET',
      `/api/_/changes?limit=200${cursor && `&cursor=${encodeURIComponent(cursor)}`}`,
    )
    for (const { action, document, changes } of body._items) {
      const count = changes.find(({ path }) => path === 'count')?.to
      told.push(`${document.key} ${action === 'create' ? action : `count ${count}`}`)
    }
    cursor = body._meta.next
  }
  return told
}
