import { join } from 'node:path'
import { ObjectId, type Db } from 'mongodb'
import type { AdviceReply } from '../../lib/protocol/insight.ts'
import type { CountReply, ListReply } from '../../lib/protocol/replies.ts'
import { adminToken, builtCli, requester } from '../../test/support/cli.ts'
import type { Options } from '../options.ts'
import { MB, times } from '../sizes/trial.ts'
import { expectSame } from '../support/checks.ts'
import { Client, withQuery, type Query } from '../support/client.ts'
import {
  alternate,
  figure,
  median,
  millisecondsOf,
  printTable,
  printTargets,
  type Target,
} from '../support/figures.ts'
import { PAGE_SIZE } from '../support/orders.ts'
import { startServer, type Place, type Server } from '../support/server.ts'
import type { Stage } from '../support/stage.ts'

const VISITS_A_ROUND = 40
const configs = join(import.meta.dirname, '..', 'configs')
const authorization = `Bearer ${adminToken}`
const matches = { rare: 'gold', common: 'silver' }

const idAt = (place: number): ObjectId => new ObjectId(place.toString(16).padStart(24, '0'))
const tierAt = (place: number): string => (place % 5000 === 7 ? 'gold' : place % 3 === 0 ? 'silver' : 'none')
const whereOf = (tier: string): string => JSON.stringify({ 'customer.tier': tier })

/** Filters through a reference, with ten orders for each customer. */
export async function relations(stage: Stage, { documents, rounds }: Options): Promise<void> {
  const db = await stage.databaseOf(0)
  const buyers = times(documents, (place) => (Math.imul(place + 1, 2_654_435_761) >>> 0) % (documents / 10))
  await store(db, buyers)
  const place = stage.placeOf(db)
  const [ours, byHand] = await Promise.all([
    startFieldbook(place),
    startServer(place, { args: [join(configs, 'by-hand.js')], readyPath: '/' }),
  ])
  const [client, hand] = [new Client(ours.url, { authorization }), new Client(byHand.url)]
  const send = <Reply>(path: string, query: Query): Promise<Reply> =>
    client.send<Reply>(withQuery(path, query))
  const firstRows = (query: Query): Promise<ListReply> =>
    send('/api/orders', { limit: PAGE_SIZE, count: false, ...query })

  /** The median time of each, once it has shown that it gives the orders of these buyers. */
  async function timesOf(
    visits: (() => Promise<ListReply>)[],
    isMatch: (buyer: number) => boolean,
  ): Promise<number[]> {
    const expected = buyers.flatMap((buyer, number) => (isMatch(buyer) ? number : [])).slice(0, PAGE_SIZE)
    for (const visit of visits)
      expectSame('the orders', String((await visit())._items.map(({ number }) => number)), String(expected))
    await alternate(visits, VISITS_A_ROUND, millisecondsOf)
    return (await alternate(visits, rounds * VISITS_A_ROUND, millisecondsOf)).map(median)
  }

  try {
    const indexes = await buildAdvised(db, (query) => send('/api/_/indexes/orders/advice', query))
    console.log(`\nAdvised and built: ${indexes.join('; ')}`)
    const targets: Target[] = []
    const rows: string[][] = []
    for (const [name, tier] of Object.entries(matches)) {
      // The way that takes seconds for this kind of match is left out.
      const ways = name === 'rare' ? ['keys', 'backwards'] : ['keys', 'lookup']
      const visits = ways.map((way) => () => hand.send<ListReply>({ path: `/${way}/${tier}` }))
      const isMatch = (buyer: number): boolean => tierAt(buyer) === tier
      const [own = NaN, ...others] = await timesOf(
        [() => firstRows({ where: whereOf(tier) }), ...visits],
        isMatch,
      )
      const { total, milliseconds, growth } = await countAlone(place, tier)
      expectSame('the count', total, buyers.filter(isMatch).length)
      rows.push([name, ...[total, own, Math.min(...others), milliseconds, growth].map(figure)])
      targets.push({
        claim: `First rows of a ${name} match, against the best by hand`,
        value: own / Math.min(...others),
        most: 2,
      })
    }
    printTable(['Match', 'Orders', 'First rows, ms', 'By hand, ms', 'Count, ms', 'Its memory, MB'], rows)

    const visits = [{}, { where: JSON.stringify({ customer: idAt(7) }) }].map(
      (query) => () => firstRows({ ...query, display: true }),
    )
    const [plain = NaN, related = NaN] = (
      await alternate(visits, rounds * VISITS_A_ROUND, millisecondsOf)
    ).map(median)
    targets.push({ claim: 'A related table, against a plain first page', value: related / plain, most: 1.5 })

    const idle = JSON.stringify({ $nor: [{ $referredBy: { collection: 'orders', path: 'customer' } }] })
    const idleMs = await millisecondsOf(() => send('/api/customers', { where: idle, limit: PAGE_SIZE }))
    const sorted = await requester(ours.url)('GET', '/api/orders?sort=customer.name&count=false')
    console.log(`\nCustomers with no order, and their count: ${figure(idleMs)} ms.`)
    console.log(`A sort of all orders by "customer.name": ${sorted.status} ${sorted.body._error ?? ''}`)
    printTargets(targets)
  } finally {
    await Promise.all([client.close(), hand.close(), ours.stop(), byHand.stop()])
  }
}

function startFieldbook(place: Place): Promise<Server> {
  return startServer(place, {
    args: [builtCli, 'serve', '--config', join(configs, 'relations.config.ts')],
    readyPath: '/api/_/status',
    env: { FIELDBOOK_ADMIN_TOKEN: adminToken },
  })
}

async function store(db: Db, buyers: number[]): Promise<void> {
  const customerAt = (place: number): object => ({
    _id: idAt(place),
    name: `Buyer ${place}`,
    tier: tierAt(place),
  })
  await db.collection('customers').insertMany(times(buyers.length / 10, customerAt))
  const note = 'x'.repeat(200)
  for (let first = 0; first < buyers.length; first += 10_000) {
    const some = buyers.slice(first, first + 10_000).map((buyer, offset) => {
      const number = first + offset
      return { _id: idAt(number), number, customer: idAt(buyer), total: number % 900, note }
    })
    await db.collection('orders').insertMany(some)
  }
}

async function buildAdvised(db: Db, advise: (query: Query) => Promise<AdviceReply>): Promise<string[]> {
  const built: string[] = []
  for (;;) {
    const { _item: advice } = await advise({ where: whereOf(matches.rare) })
    if (!advice) return built
    const { collection = 'orders', keys } = advice
    built.push(`${collection} ${await db.collection(collection).createIndex(keys)}`)
  }
}

/** A process remembers only its highest memory, so each count has its own. */
async function countAlone(
  place: Place,
  tier: string,
): Promise<{ total: number; milliseconds: number; growth: number }> {
  const server = await startFieldbook(place)
  try {
    const before = Math.max(await server.ask('peakBytes'), (await server.ask('memory')).resident)
    let total = NaN
    const milliseconds = await millisecondsOf(async () => {
      const { path } = withQuery('/api/_/count/orders', { where: whereOf(tier) })
      total = ((await requester(server.url)('GET', path)).body as CountReply).total
    })
    return { total, milliseconds, growth: ((await server.ask('peakBytes')) - before) / MB }
  } finally {
    await server.stop()
  }
}
