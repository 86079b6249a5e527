import { randomBytes } from 'node:crypto'
import { setTimeout as sleep } from 'node:timers/promises'
import type { Db } from 'mongodb'
import { Mongoose, type Connection, type ConnectOptions } from 'mongoose'
import type { Logger } from 'pino'
import { attemptIndexes, attemptsOf } from '../../models/attempt.ts'
import { historyIndexes, historyOf } from '../../models/change.ts'
import { lockModel } from '../../models/lock.ts'
import { FORMAT_VERSION, metaModel } from '../../models/meta.ts'
import { preferenceModel } from '../../models/preference.ts'
import { savedFilterModel } from '../../models/saved-filter.ts'
import { selfTestModels } from '../collections/models/compile.ts'
import { noticesOf } from '../collections/notices.ts'
import { privilegesOf } from '../collections/privileges.ts'
import { guessSecretsByValues } from '../collections/secrets/stored-values.ts'
import type { Catalog, Runtime } from '../engine/call.ts'
import { APP_NAME } from '../engine/commit/abandoned.ts'
import { settlePending } from '../engine/commit/pending.ts'
import { sweepHistory } from '../engine/history/retention.ts'
import { HEARTBEAT_MS, ConnectionMonitor } from '../engine/database/connection-monitor.ts'
import { detectStorageKinds } from '../engine/storage.ts'
import type { Store } from '../engine/store.ts'
import { messageOf } from '../errors.ts'
import { buildAtStart } from '../insight/indexes/build.ts'
import { reportUnreadable } from './database/bare.ts'
import { accessOptions, connectModels, namedDatabases, servedUri } from './database/model-connections.ts'
import { PlainError } from './output/plain-error.ts'
import { onPrimary } from './database/uri.ts'

const SWEEP_EVERY_MS = 3_600_000
/** An index on a large collection takes longer. It is then finished in the background. */
const WAIT_FOR_INDEXES_MS = 3000
/** A collection can be sharded, or given a validator, while the server runs. */
const ASK_STORAGE_EVERY_MS = 60_000

const cleanUps = new WeakMap<Store, () => Promise<void>>()

interface Options {
  uri: string
  readOnly?: boolean
  /** A command builds no index. */
  purpose?: 'server' | 'command'
  log: Logger
}

export async function openRuntime(catalog: Catalog, options: Options): Promise<Runtime> {
  const { uri, purpose = 'server', log } = options
  const readOnly = Boolean(options.readOnly || catalog.readOnly)
  const store = await openStore(servedUri(catalog, uri), namedDatabases(catalog), accessOptions(catalog, uri))
  const runtime: Runtime = { ...catalog, collections: readable(catalog, store), store, readOnly, log }
  try {
    for (const reason of await selfTestModels(runtime.collections.values())) log.error(reason)
    await detectStorageKinds(runtime)
    await guessSecretsByValues(store.databaseOf, [...runtime.collections.values()])
    const disconnect = await connectModels(runtime, uri)
    const repeat = (chore: (runtime: Runtime) => Promise<unknown>, everyMs: number): NodeJS.Timeout => {
      const warn = (error: unknown): void => log.warn({ error: messageOf(error) }, `${chore.name} failed`)
      return setInterval(() => void chore(runtime).catch(warn), everyMs).unref()
    }
    const timers = [repeat(sweepHistory, SWEEP_EVERY_MS), repeat(detectStorageKinds, ASK_STORAGE_EVERY_MS)]
    cleanUps.set(store, () => (timers.forEach(clearInterval), disconnect()))
    const collections = [...runtime.collections.values()]
    const builds = purpose === 'server' && !readOnly
    const indexing = builds ? collections.map((collection) => buildAtStart(runtime, collection)) : []
    await Promise.all([
      Promise.race([Promise.all(indexing), sleep(WAIT_FOR_INDEXES_MS, undefined, { ref: false })]),
      ...collections.map(({ behaviour }) => behaviour.prepare?.()),
      settlePending(store),
      sweepHistory(runtime),
    ])
    if (purpose === 'server') logNotices(runtime)
    return runtime
  } catch (error) {
    await closeRuntime(runtime)
    throw error
  }
}

function logNotices({ collections, log }: Runtime): void {
  for (const { kind, subject, cause, remedy } of noticesOf(collections.values()))
    log[kind === 'guess' ? 'info' : 'warn'](`${subject}: ${cause} ${remedy}`)
}

function readable({ collections }: Catalog, { may }: Store): Catalog['collections'] {
  for (const name of collections.keys()) if (!may('find', name)) reportUnreadable(name)
  return new Map([...collections].filter(([name]) => may('find', name)))
}

export async function closeRuntime({ store }: Runtime): Promise<void> {
  store.monitor.stop()
  await Promise.all([cleanUps.get(store)?.(), store.state.connection.close()])
}

async function openStore(uri: string, named: Map<string, string>, access: ConnectOptions): Promise<Store> {
  // An instance of our own, so that the user's global plugins and settings stay off our models.
  const connection = new Mongoose().createConnection()
  try {
    await connection.openUri(onPrimary(uri), {
      ...access,
      appName: APP_NAME,
      serverSelectionTimeoutMS: 3000,
      heartbeatFrequencyMS: HEARTBEAT_MS,
      readPreference: 'primary',
      writeConcern: { w: 'majority' },
      bufferCommands: false,
    })
    const client = connection.getClient()
    const db = client.db(connection.name)
    const databases = new Map([...named.values()].map((name) => [name, client.db(name)]))
    const databaseOf = (collection: string): Db => databases.get(named.get(collection) ?? '') ?? db
    const state = { connection, db }
    const secret = await checkFormat(connection)
    const [hello, may] = await Promise.all([
      db.command({ hello: 1 }),
      privilegesOf(db),
      historyOf(state).createIndexes(historyIndexes),
      attemptsOf(state).createIndexes(attemptIndexes),
      savedFilterModel(connection).createIndexes(),
      preferenceModel(connection).createIndexes(),
    ])
    const isCluster = hello.msg === 'isdbgrid'
    if (isCluster) await lockModel(connection).createCollection()
    const replicated = isCluster || Boolean(hello.setName)
    return {
      client,
      teamDb: db,
      state,
      databaseOf,
      replicated,
      isCluster,
      secret,
      may: (action, collection, database = databaseOf(collection).databaseName) =>
        may(action, collection, database),
      monitor: new ConnectionMonitor(client),
    }
  } catch (error) {
    await connection.close()
    throw error
  }
}

/** Records the format's version in a new database, and gives the database's secret. */
async function checkFormat(connection: Connection): Promise<string> {
  const first = { formatVersion: FORMAT_VERSION, secret: randomBytes(32).toString('base64url') }
  const options = { upsert: true, returnDocument: 'after', lean: true } as const
  const { formatVersion, secret } = await metaModel(connection)
    .findOneAndUpdate({ _id: 'fieldbook' }, { $setOnInsert: first }, options)
    .orFail()
  if (formatVersion === FORMAT_VERSION) return secret
  throw new PlainError(
    `This database was used by a newer Fieldbook (format ${formatVersion}; this one knows ${FORMAT_VERSION}). Upgrade Fieldbook.`,
  )
}
