import { once } from 'node:events'
import type { AddressInfo } from 'node:net'
import { serve } from '@hono/node-server'
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest'
import { ADMIN_TOKEN, startApp, type App } from '../harness.ts'

const config = {
  docTypes: [
    {
      name: 'line',
      pluralName: 'lines',
      fields: { text: { type: 'string' } },
      policy: { canFetchWholeCollection: true },
    },
  ],
  limits: { documentValues: 100 },
}
const headers = { authorization: `Bearer ${ADMIN_TOKEN}` }

let app: App
beforeAll(async () => {
  app = await startApp(config)
  const text = () => Array.from({ length: 8 }, () => crypto.randomUUID()).join()
  await app.db
    .collection('lines')
    .insertMany(Array.from({ length: 10_000 }, () => ({ _id: crypto.randomUUID() as any, text: text() })))
  // It comes last, and cannot be read.
  await app.db.collection<any>('lines').insertOne({ _id: 'z', list: Array(200).fill(0) })
})
afterAll(() => app.close())

async function expectRecordedAsBroken(format: string) {
  await vi.waitFor(async () => {
    const [latest] = (await app.get('_/access-log')).items
    expect(latest).toMatchObject({ format, isComplete: false, rows: expect.any(Number) })
  }, 10_000)
}

describe.each(['csv', 'xlsx'])('an export as %s', (format) => {
  const path = `/api/_/export/lines?format=${format}`

  test('reads no further than its reader, and closes its cursor when the reader leaves', async () => {
    const cursors = () =>
      app.runtime.store.client
        .db('admin')
        .aggregate([
          { $currentOp: { idleCursors: true } },
          { $match: { type: 'idleCursor', ns: `${app.db.databaseName}.lines` } },
        ])
        .toArray()
    const reader = (
      await app.handler.fetch(new Request(`http://localhost${path}`, { headers }))
    ).body!.getReader()
    await reader.read()
    await vi.waitFor(async () => {
      const open = await cursors()
      expect(open).toHaveLength(1)
      expect(open[0].cursor.nDocsReturned).toBeLessThan(5000)
    }, 10_000)
    await reader.cancel()
    await vi.waitFor(async () => expect(await cursors()).toEqual([]), 10_000)
    await expectRecordedAsBroken(format)
  })

  test('that fails halfway breaks the connection, so that nobody takes it for whole', async ({
    onTestFinished,
  }) => {
    const server = serve({
      fetch: (request) => app.handler.fetch(request),
      hostname: '127.0.0.1',
      port: 0,
      overrideGlobalObjects: false,
    })
    onTestFinished(() => void server.close())
    await once(server, 'listening')
    const download = fetch(`http://127.0.0.1:${(server.address() as AddressInfo).port}${path}`, { headers })
    await expect(download.then((response) => response.arrayBuffer())).rejects.toThrow(
      /terminated|fetch failed/,
    )
    await expectRecordedAsBroken(format)
  })
})
