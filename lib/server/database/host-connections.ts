import { setTimeout as sleep } from 'node:timers/promises'
import mongoose, { type Connection } from 'mongoose'
import { rootOf } from '../../collections/models/internals/connections.ts'
import type { Catalog } from '../../engine/call.ts'
import { Refusal } from '../../errors.ts'
import type { CheckedConfig } from '../config/checked-config.ts'
import { connectedUri, leaveToHost } from './model-connections.ts'

const WAIT_MS = 3000
const LOOK_EVERY_MS = 25

const isConnected = ({ readyState }: Connection): boolean => readyState === mongoose.STATES.connected

function connectionsOfModels({ collections }: Catalog): Connection[] {
  const models = [...collections.values()].flatMap(({ source, model }) => (source === 'model' && model) || [])
  return [...new Set(models.map(({ db }) => rootOf(db)))]
}

/** The database of the host's models, once it has connected them. None if the config is to say where it is. */
export async function waitForHost(checked: CheckedConfig): Promise<string | undefined> {
  const { database, models = [] } = checked.config
  const mayBorrow = database !== undefined
  for (const end = Date.now() + WAIT_MS; ; await sleep(LOOK_EVERY_MS)) {
    const catalog = checked.catalog()
    const connections = connectionsOfModels(catalog)
    const isUnregistered = models.length > 0 && connections.length === 0
    const hosts = connections.filter((connection) => leaveToHost(connection, mayBorrow))
    const uri = connectedUri(catalog)
    const isLocated = uri !== undefined || mayBorrow || models.length === 0
    if (isLocated && !isUnregistered && hosts.every(isConnected)) return uri
    if (Date.now() < end) continue
    throw new Refusal(
      'unavailable',
      isUnregistered
        ? 'The application has not registered any model yet.'
        : "The application's Mongoose is not connected to its database.",
    )
  }
}

/** Fieldbook's own connection would keep alive a host that has closed all of its own. Returns the undo. */
export function onModelsClosed(catalog: Catalog, listener: () => void): () => void {
  const connections = connectionsOfModels(catalog)
  for (const connection of connections) connection.on('close', listener)
  return () => connections.forEach((connection) => connection.off('close', listener))
}
