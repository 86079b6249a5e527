import { randomBytes, randomUUID } from 'node:crypto'
import type { Db, MongoClient } from 'mongodb'
import { Mongoose, type Connection, type ConnectOptions } from 'mongoose'
import { attemptIndexes, attemptsOf } from '../../models/attempt.ts'
import { HISTORY, historyIndexes, historyOf } from '../../models/change.ts'
import { createLocks, LOCKS, type Lock } from '../../models/lock.ts'
import { FORMAT_VERSION, metaOf, type DatabaseAddress } from '../../models/meta.ts'
import { dashboardModel } from '../../models/dashboard.ts'
import { preferenceModel } from '../../models/preference.ts'
import { createRequestIndexes } from '../../models/request.ts'
import { savedFilterModel } from '../../models/saved-filter.ts'
import type { State } from '../../models/state.ts'
import { uploadIndexes, uploadsOf } from '../../models/upload.ts'
import { privilegesOf, type Privileges } from '../collections/privileges.ts'
import { unlessUnauthorized } from '../collections/storage.ts'
import { APP_NAME } from '../engine/commit/abandoned.ts'
import { ConnectionMonitor, HEARTBEAT_MS } from '../engine/database/connection-monitor.ts'
import type { Store } from '../engine/store.ts'
import { explainConnectionFailure } from './database/locate.ts'
import { onPrimary } from './database/uri.ts'
import { PlainError } from './output/plain-error.ts'
import { isSameDatabase } from './state/address.ts'
import { requireOwnState, requireStateMoved } from './state/binding.ts'
import type { StateDatabase } from './state/locate.ts'

/** Gives nothing where the state lies in the team's database. */
export type LocateState = (teamDb: Db) => Promise<StateDatabase | undefined>

interface OpenStore {
  store: Store
  isStateFallback: boolean
  close(): Promise<void>
}

/** `named` gives, by collection, the database that its model names. */
export async function openStore(
  uri: string,
  named: Map<string, string>,
  access: ConnectOptions,
  purpose: 'server' | 'command',
  locateState?: LocateState,
): Promise<OpenStore> {
  const connections: Connection[] = []
  let located: StateDatabase | undefined
  async function disconnect(): Promise<void> {
    await Promise.all(connections.map((connection) => connection.close())).finally(located?.release)
  }
  async function connect(to: string, options?: ConnectOptions): Promise<State> {
    // An instance of our own, so that the user's global plugins and settings stay off our models.
    const connection = new Mongoose().createConnection()
    connections.push(connection)
    await connection.openUri(onPrimary(to), {
      ...options,
      appName: APP_NAME,
      serverSelectionTimeoutMS: 3000,
      heartbeatFrequencyMS: HEARTBEAT_MS,
      readPreference: 'primary',
      writeConcern: { w: 'majority' },
      bufferCommands: false,
    })
    return { connection, db: connection.getClient().db(connection.name) }
  }

  // A failure is told with the address of the database that was being asked.
  let asked = uri
  try {
    const team = await connect(uri, access)
    const { db: teamDb } = team
    const { client } = teamDb
    const [hello, may] = await Promise.all([teamDb.command({ hello: 1 }), privilegesOf(teamDb)])
    located = await locateState?.(teamDb)
    asked = located?.uri ?? uri
    const other = located && (await connect(located.uri))
    const state = other && !(await isSameDatabase(teamDb, other.db)) ? other : team
    const both = { teamDb, stateDb: state.db }
    if (!located?.isFallback) await requireStateMoved(both)
    const secret = await checkFormat(state, await requireOwnState(both))
    const [sharedState] = await Promise.all([
      state === team ? state : reachState(client, may, state),
      historyOf(state).createIndexes(historyIndexes),
      savedFilterModel(state.connection).createIndexes(),
      preferenceModel(state.connection).createIndexes(),
      purpose === 'server' && createServerIndexes(state),
    ])
    const isCluster = hello.msg === 'isdbgrid'
    if (isCluster) await createLocks(state)
    const databases = new Map([...named.values()].map((name) => [name, client.db(name)]))
    const databaseOf = (collection: string): Db => databases.get(named.get(collection) ?? '') ?? teamDb
    const monitor = new ConnectionMonitor([...new Set([client, state.db.client])])
    const store: Store = {
      client,
      teamDb,
      state,
      sharedState,
      hasOneJournal: sharedState !== undefined && !isCluster,
      databaseOf,
      replicated: isCluster || Boolean(hello.setName),
      isCluster,
      secret,
      may: (action, collection, database = databaseOf(collection).databaseName) =>
        may(action, collection, database),
      monitor,
    }
    return {
      store,
      isStateFallback: Boolean(located?.isFallback),
      close: () => (monitor.stop(), disconnect()),
    }
  } catch (error) {
    await disconnect()
    throw explainConnectionFailure(error, asked)
  }
}

/** A command does without these, so it also works for a database user whose rights name only release 1's collections. */
function createServerIndexes(state: State): Promise<unknown> {
  return Promise.all([
    attemptsOf(state).createIndexes(attemptIndexes),
    uploadsOf(state).createIndexes(uploadIndexes),
    createRequestIndexes(state),
    dashboardModel(state.connection).createIndexes(),
  ])
}

/**
 * The state database through the team's client, if that can write it. Hosts have many spellings and databases
 * have copies, so the proof is that one client removes what the other has just stored.
 */
async function reachState(
  client: MongoClient,
  may: Privileges,
  { db }: State,
): Promise<Store['sharedState']> {
  const { databaseName } = db
  if (![HISTORY, LOCKS].every((name) => may('insert', name, databaseName))) return undefined
  const probe = { _id: randomUUID() }
  const shared = client.db(databaseName)
  await db.collection<Lock>(LOCKS).insertOne({ ...probe, holder: 'probe', until: new Date() })
  try {
    const removed = await shared.collection<Lock>(LOCKS).deleteOne(probe).catch(unlessUnauthorized)
    return removed?.deletedCount ? { db: shared } : undefined
  } finally {
    await db.collection<Lock>(LOCKS).deleteOne(probe)
  }
}

/** Records the format's version in a new state, and gives the state's secret. */
async function checkFormat({ db }: State, belongsTo: DatabaseAddress | undefined): Promise<string> {
  const first = { formatVersion: FORMAT_VERSION, secret: randomBytes(32).toString('base64url') }
  const meta = await metaOf(db).findOneAndUpdate(
    { _id: 'fieldbook' },
    { $setOnInsert: first, ...(belongsTo && { $set: { belongsTo } }) },
    { upsert: true, returnDocument: 'after', ignoreUndefined: true },
  )
  if (meta?.formatVersion === FORMAT_VERSION) return meta.secret
  throw new PlainError(
    `This database was used by a newer Fieldbook (format ${meta?.formatVersion}; this one knows ${FORMAT_VERSION}). Upgrade Fieldbook.`,
  )
}
