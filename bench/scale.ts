// Exports and imports through a running server, and measures its speed, its memory and its other answers.
// After `npm run build`: npx jiti bench/scale.ts [--export-rows N,N] [--import-rows N,N] [--format xlsx]
import { execFileSync } from 'node:child_process'
import { existsSync, readFileSync } from 'node:fs'
import { cpus, totalmem } from 'node:os'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { parseArgs } from 'node:util'
import { Decimal128, MongoClient, type Db } from 'mongodb'
import { openEmbedded } from '../lib/server/mongod/embedded.ts'
import { adminToken, makeFolder, startServer } from '../test/support/cli.ts'
import { watchWithheldCpu } from './support/withheld-cpu.ts'

type Send = (path: string, body?: Uint8Array<ArrayBuffer>) => Promise<Response>

const { values: flags } = parseArgs({
  options: {
    'export-rows': { type: 'string', default: '100000,1000000' },
    'import-rows': { type: 'string', default: '10000,100000' },
    format: { type: 'string', default: 'csv' },
  },
})
// Two sizes of each job show how memory follows the size.
const sizesIn = (list: string): number[] => list.split(',').map(Number).filter(Boolean)
const [exportSizes, importSizes] = [sizesIn(flags['export-rows']), sizesIn(flags['import-rows'])]
const withoutIds = JSON.stringify({ _id: 0, __v: 0 })

const folder = makeFolder()
const mongod = await openEmbedded(folder.path, 'refuse')
const client = await MongoClient.connect(mongod.uriOf('source'))
try {
  console.log(
    `${cpus().length} × ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GB, Node.js ${process.version}, ${flags.format}\n`,
  )
  console.log('| Job | Rows | Seconds | Rows/s | Memory growth | Other reads: median | p99 | CPU withheld |')
  console.log('|---|--:|--:|--:|--:|--:|--:|--:|')
  for (const rows of importSizes) await importJobs(rows)
  for (const rows of exportSizes) await exportJob(rows)
} finally {
  await client.close()
  await mongod.stop()
  folder.remove()
}

async function exportJob(rows: number): Promise<void> {
  await fill(client.db('source'), rows)
  await measure('Export', 'source', rows, async (send) => {
    let lines = 0
    for await (const piece of (await send(`/_/export/sales?format=${flags.format}`)).body ?? []) {
      for (let at = piece.indexOf(10); at !== -1; at = piece.indexOf(10, at + 1)) lines++
    }
    if (flags.format === 'csv') expectCount('rows exported', lines - 1, rows)
  })
}

async function importJobs(rows: number): Promise<void> {
  await fill(client.db('source'), rows)
  const file = await withServer('source', async (send) => {
    const response = await send(`/_/export/sales?format=${flags.format}&select=${withoutIds}`)
    return new Uint8Array(await response.arrayBuffer())
  })
  for (const [kind, name] of Object.entries({ 'doc type': 'receipts', model: 'sales' })) {
    const importing =
      (outcome: string) =>
      async (send: Send): Promise<void> => {
        const response = await send(`/_/import/${name}?format=${flags.format}&key=reference`, file)
        expectCount(`rows ${outcome}`, (await response.json())._summary[outcome], rows)
      }
    const documents = client.db('target').collection(name)
    await measure(`Import, ${kind}, new`, 'target', rows, importing('created'))
    expectCount('documents', (await documents.updateMany({}, { $inc: { quantity: 1 } })).matchedCount, rows)
    await measure(`Import, ${kind}, updates`, 'target', rows, importing('updated'))
    await client.db('target').dropDatabase()
  }
}

/** Each job has a fresh server, so that none inherits the memory of another. */
function measure(
  job: string,
  database: string,
  rows: number,
  work: (send: Send) => Promise<void>,
): Promise<void> {
  return withServer(database, async (send, pid) => {
    const read = async (): Promise<number> => {
      const start = performance.now()
      await (await send('/sales?limit=20&count=false')).arrayBuffer()
      return performance.now() - start
    }
    for (let round = 0; round < 20; round++) await read()
    const idle = megabytesOf(pid)
    const waits: number[] = []
    let peak = idle
    const finished = new AbortController()
    const repeat = async (step: () => unknown): Promise<void> => {
      while (!finished.signal.aborted) await Promise.all([step(), sleep(100)])
    }
    const watchers = [
      repeat(async () => waits.push(await read())),
      repeat(() => (peak = Math.max(peak, megabytesOf(pid)))),
    ]
    const withheld = watchWithheldCpu()
    const start = performance.now()
    await work(send).finally(() => finished.abort())
    const seconds = (performance.now() - start) / 1000
    await Promise.all(watchers)
    waits.sort((a, b) => a - b)
    const wait = (share: number): string =>
      `${whole(waits[Math.floor((waits.length - 1) * share)] ?? NaN)} ms`
    const figures = [
      whole(rows),
      seconds.toFixed(1),
      whole(rows / seconds),
      `${whole(peak - idle)} MB`,
      wait(0.5),
      wait(0.99),
      withheld(),
    ]
    console.log(`| ${[job, ...figures].join(' | ')} |`)
  })
}

async function withServer<Result>(
  database: string,
  work: (send: Send, pid: number) => Promise<Result>,
): Promise<Result> {
  const config = join(import.meta.dirname, 'scale.config.ts')
  const server = await startServer(['--config', config], { env: { MONGODB_URI: mongod.uriOf(database) } })
  const send: Send = async (path, body) => {
    const headers = { authorization: `Bearer ${adminToken}` }
    const response = await fetch(`${server.url}/api${path}`, { method: body ? 'POST' : 'GET', headers, body })
    if (!response.ok) throw new Error(`${path} answered ${response.status}: ${await response.text()}`)
    return response
  }
  return work(send, server.child.pid ?? 0).finally(() => server.stop())
}

async function fill(db: Db, rows: number): Promise<void> {
  const sales = db.collection('sales')
  if ((await sales.countDocuments()) > rows) await sales.deleteMany()
  for (let first = await sales.countDocuments(); first < rows; first += 10_000) {
    await sales.insertMany(
      Array.from({ length: Math.min(10_000, rows - first) }, (_, index) => saleNumbered(first + index)),
    )
  }
}

function saleNumbered(number: number): object {
  return {
    reference: `S-${number}`,
    name: `Customer ${number}, blåbær`,
    email: `customer${number}@example.com`,
    status: ['open', 'paid', 'closed'][number % 3],
    quantity: number % 50,
    price: Decimal128.fromString(((number % 100_000) / 100).toFixed(2)),
    isGift: number % 7 === 0,
    placedAt: new Date(Date.UTC(2024, 0, 1) + number * 61_000),
    city: `Town ${number % 300}`,
    postCode: String(number % 10_000).padStart(5, '0'),
  }
}

/** The resident memory of a process. */
function megabytesOf(pid: number): number {
  const status = `/proc/${pid}/status`
  const kilobytes = existsSync(status)
    ? /VmRSS:\s*(\d+)/.exec(readFileSync(status, 'utf8'))?.[1]
    : execFileSync('ps', ['-o', 'rss=', '-p', String(pid)], { encoding: 'utf8' })
  return Number(kilobytes) / 1024
}

function expectCount(what: string, actual: number, expected: number): void {
  if (actual !== expected) throw new Error(`Expected ${expected} ${what}, and found ${actual}.`)
}

function whole(number: number): string {
  return Math.round(number).toLocaleString('en')
}
