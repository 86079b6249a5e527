import type { Db } from 'mongodb'
import type { DatabaseAddress } from '../../../models/meta.ts'
import { unlessUnauthorized } from '../../collections/storage.ts'
import { hostsOf } from '../../engine/effects/place.ts'
import { isStateCollection } from '../../../models/state.ts'

const MOST_COLLECTIONS = 200

/** What tells a database from others. It is only read, so the user need not be able to write. */
export async function addressOf(db: Db, client = db.client): Promise<DatabaseAddress> {
  const primary = { readPreference: 'primary' } as const
  const [hello, listed] = await Promise.all([
    db.command({ hello: 1 }, primary),
    db.listCollections({}, primary).toArray().catch(unlessUnauthorized),
  ])
  const hosts = [...hostsOf(client).split(','), ...(hello.hosts ?? [])]
  return {
    name: db.databaseName,
    hosts: [...new Set(hosts.map((host) => host.toLowerCase().replace(/^localhost:/, '127.0.0.1:')))],
    process: hello.topologyVersion?.processId.toString(),
    collections: listed
      ?.flatMap(
        (one) => (!isStateCollection(one.name) && 'info' in one && one.info?.uuid?.toString('hex')) || [],
      )
      .sort()
      .slice(0, MOST_COLLECTIONS),
  }
}

const overlap = (some: string[], others: string[]): boolean => some.some((one) => others.includes(one))

export function isSamePlace(one: DatabaseAddress, other: DatabaseAddress): boolean {
  const isSameProcess = one.process !== undefined && one.process === other.process
  return one.name === other.name && (isSameProcess || overlap(one.hosts, other.hosts))
}

/** Undefined where that cannot be told. A dump's copy has collections of its own, but a disk's copy has not. */
export function sharesCollections(earlier: DatabaseAddress, now: DatabaseAddress): boolean | undefined {
  return earlier.collections?.length && now.collections
    ? overlap(earlier.collections, now.collections)
    : undefined
}

/** Whether two open connections reach one database. The `Db` of an older driver does not give its client. */
export async function isSameDatabase(db: Db, otherDb: Db, otherClient = otherDb.client): Promise<boolean> {
  const [one, other] = await Promise.all([addressOf(db), addressOf(otherDb, otherClient)])
  if (isSamePlace(one, other)) return sharesCollections(one, other) ?? true
  // Two routers of one cluster have only the collections in common.
  const isRouted = (await db.command({ hello: 1 })).msg === 'isdbgrid'
  return isRouted && one.name === other.name && Boolean(sharesCollections(one, other))
}

export function describeAddress({ name, hosts }: DatabaseAddress): string {
  return `"${name}" at ${hosts[0]}`
}
