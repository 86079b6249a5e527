import { join } from 'node:path'
import type { Options } from '../options.ts'
import { MB } from '../sizes/trial.ts'
import { Client } from '../support/client.ts'
import {
  alternate,
  median,
  medianAndRange,
  printTable,
  printTargets,
  type Target,
} from '../support/figures.ts'
import { startServer, type Place, type Server } from '../support/server.ts'
import type { Stage } from '../support/stage.ts'
import { underLoad } from '../support/workload.ts'

const TURN_SECONDS = 0.2
const TURNS_IN_A_ROUND = 16
const WARM_UP_SECONDS = 4
const program = join(import.meta.dirname, '..', 'configs', 'host.js')
const admin = { email: 'ann@example.com', password: 'correct horse battery staple' }

interface Host {
  server: Server
  client: Client
}

interface Setting {
  name: string
  env: Record<string, string>
  /** What an admin does before the first turn, and before each. Neither is timed. */
  first?(client: Client): Promise<unknown>
  each?(client: Client): Promise<unknown>
}

const mounted = { MOUNTED: '1' }
const list = (client: Client): Promise<unknown> => client.send({ path: '/admin/api/notes' })
const edit = (client: Client): Promise<unknown> =>
  client.send({ method: 'PATCH', path: '/admin/api/notes/one', body: { text: String(Date.now()) } })

const settings: Setting[] = [
  { name: 'Without Fieldbook', env: {} },
  { name: 'Without Fieldbook, again', env: {} },
  { name: 'Mounted and open', env: mounted, first: list },
  { name: 'After an edit through a hook', env: mounted, each: edit },
  {
    name: 'After a sign-in with a password',
    env: { ...mounted, FIELDBOOK_ADMIN_EMAIL: admin.email, FIELDBOOK_ADMIN_PASSWORD: admin.password },
    first: (client) => client.send({ method: 'POST', path: '/admin/api/_/auth/sign-in', body: admin }),
  },
]

/** What a mount costs the application around it. */
export async function mount(stage: Stage, { rounds }: Options): Promise<void> {
  const db = await stage.databaseOf(0)
  await db.collection<{ _id: string }>('notes').insertOne({ _id: 'one' })
  const place = stage.placeOf(db)
  printTargets([...(await starts(place, rounds)), ...(await rates(place, rounds))])
}

async function startHost(place: Place, env: Record<string, string>): Promise<Host> {
  const server = await startServer(place, {
    args: [program],
    readyPath: '/cost',
    env: { MONGOOSE: 'mongoose', ...env },
  })
  return { server, client: new Client(server.url) }
}

const stop = ({ server, client }: Host): Promise<unknown> => Promise.all([client.close(), server.stop()])

async function starts(place: Place, rounds: number): Promise<Target[]> {
  const rows: string[][] = []
  const targets: Target[] = []
  for (const [name, MONGOOSE] of Object.entries({ 'Mongoose 9': 'mongoose', 'Mongoose 8': 'mongoose8' })) {
    const [alone = [], guest = []] = await alternate([{}, mounted], rounds, async (env) => {
      const host = await startHost(place, { MONGOOSE, ...env })
      try {
        const cost = await host.client.send<{ ms: number; cpuMs: number }>({ path: '/cost' })
        return { ...cost, megabytes: (await host.server.ask('memory')).resident / MB }
      } finally {
        await stop(host)
      }
    })
    const usual = median(alone.map(({ megabytes }) => megabytes))
    const [times, memories] = [guest.map(({ ms }) => ms), guest.map(({ megabytes }) => megabytes - usual)]
    rows.push([name, ...[times, guest.map(({ cpuMs }) => cpuMs), memories].map(medianAndRange)])
    targets.push(
      { claim: `Start, on ${name}`, value: median(times), unit: ' ms', most: 300 },
      { claim: `Memory, on ${name}`, value: median(memories), unit: ' MB', most: 40 },
    )
  }
  printTable(['Added to a host on', 'Start, ms', 'CPU, ms', 'Memory, MB'], rows)
  return targets
}

async function turn({ server, client }: Host, seconds: number): Promise<{ perSecond: number; cpu: number }> {
  const before = await server.ask('cpuMicroseconds')
  const { requests, perSecond } = await underLoad(seconds, async () => {
    if ((await client.send({ path: '/note' }))._id !== 'one') throw new Error('The host gave a wrong reply.')
  })
  return { perSecond, cpu: ((await server.ask('cpuMicroseconds')) - before) / requests }
}

async function rates(place: Place, rounds: number): Promise<Target[]> {
  const hosts: (Host & Setting)[] = []
  try {
    for (const setting of settings) {
      const host = { ...setting, ...(await startHost(place, setting.env)) }
      hosts.push(host)
      await (host.first ?? host.each)?.(host.client)
      await turn(host, WARM_UP_SECONDS)
    }
    const turns = await alternate(hosts, rounds * TURNS_IN_A_ROUND, async (host) => {
      await host.each?.(host.client)
      return turn(host, TURN_SECONDS)
    })
    const [alone = []] = turns
    const results = turns.map((taken, index) => ({
      name: hosts[index]?.name ?? '',
      perSecond: taken.map(({ perSecond }) => perSecond),
      cpu: taken.map(({ cpu }) => cpu),
      lost: taken.map(({ perSecond }, at) => 100 * (1 - perSecond / (alone[at]?.perSecond ?? NaN))),
    }))
    printTable(
      ["The host's own route", 'Requests a second', 'CPU, µs a request', 'Rate lost, %'],
      results.map(({ name, perSecond, cpu, lost }) => [name, ...[perSecond, cpu, lost].map(medianAndRange)]),
    )
    return results
      .filter((_, index) => hosts[index]?.env.MOUNTED)
      .map(({ name, lost }) => ({ claim: `${name}: rate lost`, value: median(lost), unit: '%', most: 3 }))
  } finally {
    await Promise.all(hosts.map(stop))
  }
}
