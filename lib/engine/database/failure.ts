import { Refusal } from '../../errors.ts'
import { DUPLICATE_KEY, TIMED_OUT, TOO_LARGE, explainDatabaseRefusal } from './refusals.ts'
import type { Limits } from '../limits.ts'

const AWAY_NAME =
  /Network|ServerSelection|NotConnected|Topology|PoolClear|PoolClosed|ServerClosed|ClientClosed|WriteConcern|WaitQueue/
/** A server that is shutting down, stepping down or out of reach. */
const AWAY_CODES = [6, 7, 64, 89, 91, 133, 134, 189, 251, 262, 9001, 10107, 11600, 11602, 13435, 13436]

export function databaseAway(cause?: unknown): Refusal {
  const message = 'The database cannot be reached. If you were saving, check whether the change went through.'
  return new Refusal('unavailable', message, { cause })
}

export function serverCodeOf(error: unknown): number | undefined {
  const isServers = error instanceof Error && /^Mongo(Server|BulkWrite)Error$/.test(error.name)
  return isServers && 'code' in error && typeof error.code === 'number' ? error.code : undefined
}

export function isDuplicateKey(error: unknown): boolean {
  return serverCodeOf(error) === DUPLICATE_KEY
}

export function isTimeout(error: unknown): boolean {
  return serverCodeOf(error) === TIMED_OUT
}

export function isDatabaseAway(error: unknown): boolean {
  if (!(error instanceof Error)) return false
  if (
    error.name.startsWith('Mongo') &&
    (AWAY_NAME.test(error.name) || /buffering timed out/.test(error.message))
  )
    return true
  // The driver lets Node's own error through when it writes to a connection that has just been closed.
  if ('code' in error && error.code === 'EPIPE' && /[\\/]cmap[\\/]/.test(error.stack ?? '')) return true
  // A bulk write wraps the failure that stopped it, and then has no code of the server's.
  if (error.name === 'MongoBulkWriteError' && serverCodeOf(error) === undefined) return true
  return AWAY_CODES.includes(serverCodeOf(error) ?? 0)
}

/** The BSON library writes into a buffer of fixed size, and runs off its end. */
function isBsonOverflow(error: unknown): boolean {
  return (
    error instanceof RangeError &&
    /[\\/]bson[\\/]/.test(error.stack ?? '') &&
    !/call stack/.test(error.message)
  )
}

/** A failure of the database, in our words. Any other error is left as it is. */
export function explainFailure(error: unknown, limits: Limits): unknown {
  if (isDatabaseAway(error)) return databaseAway(error)
  if (isBsonOverflow(error)) return new Refusal('too_large', TOO_LARGE)
  const code = serverCodeOf(error)
  return code === undefined ? error : explainDatabaseRefusal(error as Error, code, limits)
}
