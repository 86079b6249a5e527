import { execFile } from 'node:child_process'
import { once } from 'node:events'
import { promisify } from 'node:util'
import { serve } from '@hono/node-server'
import { afterAll, beforeAll, expect, it } from 'vitest'
import { curlOf } from '../../components/docs/collection/curl.ts'
import { apiRequests, dataRequests } from '../../components/docs/collection/example-requests.ts'
import { ADMIN_TOKEN, type App, startApp } from '../harness.ts'
import config from './library.config.ts'
import { stockLibrary } from './library.ts'

let app: App
let server
beforeAll(async () => {
  app = await startApp({ ...config, apiPrefix: '/v1' })
  await stockLibrary(async (name, body) => (await app.post(name, body)).item)
  server = serve({
    fetch: (request) => app.handler.fetch(request),
    hostname: '127.0.0.1',
    port: 0,
    overrideGlobalObjects: false,
  })
  await once(server, 'listening')
})
afterAll(async () => {
  server.close()
  await app.close()
})

/** Gives a shell each command that the collection's page shows to this client, and returns the replies by title. */
async function runPage(client, name, { dialect = 'api', dryRun }) {
  const { collections, apiPrefix } = (await client.get('_/manifest')).body
  const first = await client.get(name, { limit: 1, display: true })
  const material = {
    collection: collections.find((each) => each.name === name),
    types: (await client.get('_/types')).items,
    document: first.items[0],
  }
  const setting = {
    origin: `http://127.0.0.1:${server.address().port}`,
    documentKey: first.body._display[0].key,
    dryRun,
    needsToken: true,
  }
  const replies = {}
  for (const request of dialect === 'api' ? apiRequests(material, apiPrefix) : dataRequests(material)) {
    const command = `${curlOf(request, setting)} --write-out '\\n%{http_code}'`
    const { stdout } = await promisify(execFile)('sh', ['-c', command], {
      env: { PATH: process.env.PATH, FIELDBOOK_TOKEN: ADMIN_TOKEN },
    })
    expect(stdout, command).toMatch(/\n20\d$/)
    replies[request.title] = stdout.length > 4 && JSON.parse(stdout.slice(0, -4))
  }
  return replies
}

const contents = () =>
  Promise.all(['books', 'readers', 'loans'].map((name) => app.db.collection(name).find().toArray()))
const pages = [
  ['loans', 'api', 9],
  ['readers', 'api', 8],
  ['books', 'api', 10],
  ['books', 'data', 8],
]

it.each(pages)(
  'runs the dry-run commands for %s on /%s, and they change nothing',
  async (name, dialect, count) => {
    const before = await contents()
    expect(Object.keys(await runPage(app, name, { dialect, dryRun: true }))).toHaveLength(count)
    expect(await contents()).toEqual(before)
  },
)

it('offers a role only its own routes, and quotes stored text for the shell', async () => {
  const replies = await runPage(app.as('visitor'), 'books', { dryRun: false })
  expect(Object.keys(replies)).toEqual([
    'List documents',
    'Find by a field',
    'Filter: Titled',
    'Read one',
    'Read its history',
  ])
  expect(replies['Filter: Titled']._items).toMatchObject([{ title: expect.stringContaining('$(exit 1)') }])
})

it.each(pages)('runs the real commands for %s on /%s', async (name, dialect) => {
  const ids = () => app.db.collection(name).distinct('_id')
  const before = await ids()
  await runPage(app, name, { dialect, dryRun: false })
  // One document was created, and the first was deleted.
  expect(await ids()).toHaveLength(1)
  expect(await ids()).not.toEqual(before)
})
