import mongoose, { type Connection, type ConnectOptions } from 'mongoose'
import { metaOf } from '../../../models/meta.ts'
import { openedWith, rootOf, turnOffAutoBuild } from '../../collections/models/internals/connections.ts'
import { wrapDriverCalls } from '../../collections/models/internals/driver-calls.ts'
import type { Catalog, Runtime } from '../../engine/call.ts'
import { accessOptionsOf } from './access-options.ts'
import { PlainError } from '../output/plain-error.ts'
import { isSameDatabase } from '../state/address.ts'
import { onPrimary, withDatabase } from './uri.ts'

const [CONNECTED, CONNECTING] = [1, 2]

/** Fieldbook has opened it, or has closed it again, or must leave it to the host of a mount. */
const holders = new WeakMap<Connection, 'fieldbook' | 'nobody' | 'host'>()

function connectionsOf({ collections }: Catalog): Connection[] {
  return [...new Set([...collections.values()].flatMap(({ model }) => model?.db ?? []))]
}

const isOpen = ({ readyState }: Connection): boolean => readyState === CONNECTED || readyState === CONNECTING

function teamConnection(catalog: Catalog): Connection | undefined {
  return connectionsOf(catalog)
    .map(rootOf)
    .find((one) => isOpen(one) && holders.get(one) !== 'fieldbook')
}

/** Keeps Fieldbook from opening this connection. With `mayBorrow`, not so for one that the host has never opened. */
export function leaveToHost(connection: Connection, mayBorrow: boolean): boolean {
  const isUnused =
    !isOpen(connection) && (holders.get(connection) === 'nobody' || !openedWith(connection).uri)
  if (mayBorrow && isUnused) return false
  if (holders.get(connection) !== 'fieldbook') holders.set(connection, 'host')
  return true
}

/** What `uri` lacks to get in, if it is the one that the models are connected with. */
export function accessOptions(catalog: Catalog, uri: string): ConnectOptions {
  const connection = connectedUri(catalog) === uri ? teamConnection(catalog) : undefined
  const client = connection?.getClient()
  return client ? accessOptionsOf(client) : {}
}

/** The database that the user's own code has already connected its models to, if any. */
export function connectedUri(catalog: Catalog): string | undefined {
  const connection = teamConnection(catalog)
  const { uri, dbName } = connection ? openedWith(connection) : {}
  return uri && dbName ? withDatabase(uri, dbName) : uri
}

/** By collection, the database that its model names with `useDb()`. */
export function namedDatabases({ collections }: Catalog): Map<string, string> {
  return new Map(
    [...collections].flatMap(([name, { model }]) =>
      model && rootOf(model.db) !== model.db ? [[name, model.db.name]] : [],
    ),
  )
}

/** The database that holds the accounts and history. Models that all name one with `useDb()` are there, whichever `uri` names. */
export function servedUri(catalog: Catalog, uri: string): string {
  const [name, ...others] = new Set(connectionsOf(catalog).map((one) => rootOf(one) !== one && one.name))
  return name && others.length === 0 ? withDatabase(uri, name) : uri
}

/** Hooks and methods use the models' own connections, so those must be open too. Gives the way to close them. */
export async function connectModels(runtime: Runtime, uri: string): Promise<() => Promise<void>> {
  const connections = connectionsOf(runtime)
  // A doc type's callbacks may use Mongoose too.
  for (const base of [
    mongoose,
    ...[...runtime.collections.values()].flatMap(({ model }) => model?.base ?? []),
  ])
    wrapDriverCalls(base)
  const ours = [...new Set(connections.map(rootOf))].filter(
    (one) => !isOpen(one) && holders.get(one) !== 'host',
  )
  const restores = [...runtime.collections.values()].flatMap(({ model }) =>
    model && ours.includes(rootOf(model.db)) ? turnOffAutoBuild(model) : [],
  )
  // The last two are for a model that a hook registers later.
  const options = {
    ...accessOptions(runtime, uri),
    serverSelectionTimeoutMS: 3000,
    autoIndex: false,
    autoCreate: false,
  }
  const disconnect = async (): Promise<void> => {
    await Promise.all(ours.map((connection) => connection.close()))
    for (const connection of ours) holders.set(connection, 'nobody')
    for (const restore of restores) restore()
  }
  for (const connection of ours) holders.set(connection, 'fieldbook')
  try {
    await Promise.all(ours.map((connection) => connection.openUri(onPrimary(uri), { ...options })))
    const theirs = connections.filter((connection) => !ours.includes(connection))
    await Promise.all(theirs.map((connection) => requireSameDatabase(runtime, connection)))
  } catch (error) {
    await disconnect()
    throw error
  }
  return disconnect
}

async function requireSameDatabase({ store, collections }: Runtime, connection: Connection): Promise<void> {
  const root = await rootOf(connection).asPromise()
  // A database that `useDb()` names need only be on the same server.
  const db = root.getClient().db(root === connection ? connection.name : store.teamDb.databaseName)
  const isSame =
    store.state.db === store.teamDb
      ? await metaOf(db).findOne({ secret: store.secret }, { readPreference: 'primary' })
      : await isSameDatabase(store.teamDb, db, root.getClient())
  if (isSame) return
  const names = [...collections.values()].flatMap(({ model }) =>
    model?.db === connection ? model.modelName : [],
  )
  throw new PlainError(
    `These models are connected to the database "${root.name}", which is not the one that Fieldbook was given ("${store.teamDb.databaseName}"): ${names.join(', ')}. Point both at the same one, or give each database a config of its own.`,
  )
}
