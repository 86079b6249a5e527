import { expectOrder, expectPage, expectSame } from './checks.ts'
import { Client, CONNECTIONS, Refused, type Ask } from './client.ts'
import { idAt, orderAt } from './orders.ts'
import type { Entrant } from './stage.ts'

export const STORED_ORDERS = 10_000

/** Creating comes last, so that every other request sees the same number of orders. */
export const actions = ['list', 'read', 'edit', 'create'] as const
export type Action = (typeof actions)[number]

/** The four requests, each with the check of its reply. */
export class Workload implements Record<Action, () => Promise<void>> {
  readonly entrant: Entrant
  private reads = 0
  private edits = 0
  private creates = 0
  private created = 0

  constructor(entrant: Entrant) {
    this.entrant = entrant
  }

  async list(): Promise<void> {
    const { client, list, pageOf, listsNewestFirst } = this.entrant
    const least = STORED_ORDERS + this.created
    const { items, total = least } = pageOf(await client.send(list({})))
    expectPage(items, (row) => (listsNewestFirst ? STORED_ORDERS - 1 - row : row))
    // Creates that are under way may be counted or not.
    expectSame('the total', total, Math.min(Math.max(total, least), STORED_ORDERS + this.creates))
  }

  async read(): Promise<void> {
    const { client, read, itemOf } = this.entrant
    const place = this.reads++ % STORED_ORDERS
    expectOrder(itemOf(await client.send(read(idAt(place)))), place)
  }

  async edit(): Promise<void> {
    const { client, edit, itemOf } = this.entrant
    const place = this.edits % STORED_ORDERS
    const note = `Edit ${++this.edits}`
    const item = itemOf(await client.send(edit(idAt(place), { note })))
    expectOrder(item, place)
    expectSame('the note', item.note, note)
  }

  async create(): Promise<void> {
    const { client, create, itemOf } = this.entrant
    const place = STORED_ORDERS + this.creates++
    expectOrder(itemOf(await client.send(create(orderAt(place)))), place)
    this.created++
  }

  /** A contender that is said to check its callers and its documents must be seen to. */
  async expectGuards(): Promise<void> {
    const { client, server, list, create, signIn } = this.entrant
    if (!signIn) return
    const stranger = new Client(server.url)
    await expectRefusal(stranger, list({})).finally(() => stranger.close())
    await expectRefusal(client, create({ ...orderAt(0), total: -1 }))
  }

  /** Every write that was answered is in the database, and so is its history. */
  async expectStored(): Promise<void> {
    const { db, history } = this.entrant
    const orders = db.collection('orders')
    expectSame('the number of orders', await orders.countDocuments(), STORED_ORDERS + this.creates)
    const edited = await orders.countDocuments({ note: /^Edit/ })
    expectSame('the number of edited orders', edited, Math.min(this.edits, STORED_ORDERS))
    if (!history) return
    expectSame(
      'the length of history',
      await db.collection(history).countDocuments(),
      this.edits + this.creates,
    )
  }
}

async function expectRefusal(client: Client, ask: Ask): Promise<void> {
  const outcome = await client.send(ask).catch((error: unknown) => error)
  if (!(outcome instanceof Refused) || outcome.status >= 500) throw new Error(`${ask.path} was not refused.`)
}

/** Each connection sends its next request as soon as the last is answered. The first failure ends them all. */
export async function underLoad(
  seconds: number,
  request: () => Promise<void>,
): Promise<{ requests: number; perSecond: number }> {
  const started = performance.now()
  let until = started + seconds * 1000
  let requests = 0
  const connection = async (): Promise<void> => {
    for (; performance.now() < until; requests++) await request()
  }
  await Promise.all(Array.from({ length: CONNECTIONS }, connection)).finally(() => (until = 0))
  return { requests, perSecond: (requests * 1000) / (performance.now() - started) }
}
