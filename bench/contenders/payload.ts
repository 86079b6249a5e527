import { createHash, randomUUID } from 'node:crypto'
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import type { JsonObject } from '../../lib/protocol/json.ts'
import { loopback } from '../../lib/server/mongod/ports.ts'
import { run } from '../../scripts/run.js'
import { withQuery } from '../support/client.ts'
import { install } from '../support/install.js'
import { PAGE_SIZE } from '../support/orders.ts'
import { startServer } from '../support/server.ts'
import { clerkEmail, restAt, type Contender } from './contender.ts'
import { peerFolder } from './peer-folder.ts'

const folder = peerFolder('payload')
const next = join(folder, 'node_modules', 'next', 'dist', 'bin', 'next')
const env = { NEXT_TELEMETRY_DISABLED: '1', PAYLOAD_SECRET: randomUUID() }

function hashOfSources(): string {
  const pages = readdirSync(join(folder, 'app'), { recursive: true, encoding: 'utf8' })
  const names = [
    'package-lock.json',
    'next.config.js',
    'payload.config.ts',
    ...pages.map((name) => `app/${name}`),
  ]
  const files = names.map((name) => join(folder, name)).filter((path) => statSync(path).isFile())
  return files
    .sort()
    .reduce((hash, path) => hash.update(readFileSync(path)), createHash('sha256'))
    .digest('hex')
}

async function prepare(): Promise<void> {
  install(folder)
  const stamp = join(folder, '.next', 'sources.sha256')
  const sources = hashOfSources()
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === sources) return
  console.error('Building Payload (once)…')
  run(process.execPath, [next, 'build'], { cwd: folder, env: { ...process.env, ...env } })
  writeFileSync(stamp, sources)
}

export const payload: Contender = {
  name: 'Payload',
  prepare,
  start: (place) =>
    startServer(place, {
      args: [next, 'start', '--hostname', loopback],
      readyPath: '/api/users/init',
      cwd: folder,
      env,
    }),
  async signIn(client) {
    const body = { email: clerkEmail, password: randomUUID(), role: 'clerk' }
    const register = (): Promise<unknown> =>
      client.send({ method: 'POST', path: '/api/users/first-register', body })
    // Just after its start, Payload is still building indexes, and a transaction that meets one fails.
    await register().catch(() => sleep(5000).then(register))
  },
  list: ({ sort, page, withoutGifts }) =>
    withQuery('/api/orders', {
      depth: 0,
      limit: PAGE_SIZE,
      page,
      sort,
      'where[isGift][equals]': withoutGifts && 'false',
    }),
  ...restAt('/api/orders', '?depth=0'),
  pageOf: ({ docs, totalDocs }) => ({ items: docs as JsonObject[], total: Number(totalDocs) }),
  itemOf: (reply) => (reply.doc ?? reply) as JsonObject,
  listsNewestFirst: true,
  history: '_orders_versions',
  tablePath: `/admin/collections/orders?limit=${PAGE_SIZE}`,
}
