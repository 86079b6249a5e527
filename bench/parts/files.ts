import { randomBytes } from 'node:crypto'
import { once } from 'node:events'
import { request, type IncomingMessage } from 'node:http'
import { join } from 'node:path'
import { json } from 'node:stream/consumers'
import { pipeline } from 'node:stream/promises'
import { crc32 } from 'node:zlib'
import { adminToken, builtCli } from '../../test/support/cli.ts'
import { startS3 } from '../../test/support/s3.ts'
import { MB } from '../sizes/trial.ts'
import { figure, millisecondsOf, printTable } from '../support/figures.ts'
import { startServer } from '../support/server.ts'
import type { Stage } from '../support/stage.ts'

const FILE_MB = 1024
const MOST_GROWTH_MB = 100
const config = join(import.meta.dirname, '..', 'configs', 'files.config.ts')
const headers = { authorization: `Bearer ${adminToken}` }

/** One upload to each kind of store, each on a fresh server. */
export async function files(stage: Stage): Promise<void> {
  const s3 = await startS3()
  const stores = { Folder: { folder: 'uploads' }, GridFS: { gridfs: 'films' }, S3: { s3: s3.settings } }
  const rows: string[][] = []
  try {
    for (const [name, store] of Object.entries(stores)) rows.push([name, ...(await measure(stage, store))])
  } finally {
    await s3.stop()
  }
  printTable([`An upload of ${figure(FILE_MB)} MB`, 'Seconds', 'Memory growth, MB', 'Met'], rows)
}

async function measure(stage: Stage, store: object): Promise<string[]> {
  const server = await startServer(stage.placeOf(await stage.databaseOf(0)), {
    args: [builtCli, 'serve', '--config', config],
    readyPath: '/api/_/status',
    env: { FIELDBOOK_ADMIN_TOKEN: adminToken, STORE: JSON.stringify(store) },
  })
  try {
    const url = `${server.url}/api/_/files/films/file`
    const idle = (await server.ask('memory')).resident
    let sent = { value: '', checksum: 0 }
    const milliseconds = await millisecondsOf(async () => (sent = await upload(url)))
    const growth = ((await server.ask('peakBytes')) - idle) / MB
    let checksum = 0
    const { body } = await fetch(`${url}?value=${sent.value}`, { headers })
    for await (const piece of body as unknown as AsyncIterable<Uint8Array>) checksum = crc32(piece, checksum)
    if (checksum !== sent.checksum) throw new Error('The file came back changed.')
    if (growth >= MOST_GROWTH_MB) process.exitCode = 1
    return [figure(milliseconds / 1000), figure(growth), growth < MOST_GROWTH_MB ? 'yes' : 'NO']
  } finally {
    await server.stop()
  }
}

async function upload(url: string): Promise<{ value: string; checksum: number }> {
  let checksum = 0
  function* pieces(): Iterable<Buffer> {
    for (let count = 0; count < FILE_MB; count++) {
      const piece = randomBytes(MB)
      checksum = crc32(piece, checksum)
      yield piece
    }
  }
  const sending = request(url, { method: 'POST', headers: { ...headers, 'content-length': FILE_MB * MB } })
  const [[reply]] = await Promise.all([once(sending, 'response'), pipeline(pieces(), sending)])
  const { value, _error } = (await json(reply as IncomingMessage)) as { value?: string; _error?: string }
  if (!value) throw new Error(`The upload failed: ${_error}`)
  return { value, checksum }
}
