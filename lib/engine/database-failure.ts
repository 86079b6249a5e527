import { Refusal } from '../fields/refusal.ts'
import type { Limits } from './limits.ts'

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

const tooLarge = (): Refusal =>
  new Refusal('too_large', 'The document is too large to store together with its history.')

/** A failure of the database, in our words: its own may quote a whole document. Any other error is left as it is. */
export function wordedFailure(error: unknown, limits: Limits): unknown {
  if (isDatabaseAway(error)) return databaseAway(error)
  if (error instanceof RangeError && 'code' in error && /^ERR_(BUFFER_)?OUT_OF/.test(String(error.code)))
    return tooLarge()
  const refusal = (code: Refusal['code'], message: string): Refusal =>
    new Refusal(code, message, { cause: error })
  const code = serverCodeOf(error)
  switch (code) {
    case undefined:
      return error
    case 50:
      return refusal(
        'over_limit',
        `The query took more than ${limits.queryMs} ms (limits.queryMs). Narrow it, or add an index.`,
      )
    case 13:
      return refusal('forbidden', 'The database user that Fieldbook connects as may not do this.')
    case 15:
      return refusal('over_limit', 'The value nests more deeply than MongoDB allows.')
    case 27:
      return refusal('bad_query', '$text needs a text index, and this collection has none.')
    case 112:
      return refusal('conflict', 'The document is being changed by someone else. Try again.')
    case 121:
      return refusal('invalid', "The collection's own validator in MongoDB refused the document.")
    case 10334:
    case 17419:
      return tooLarge()
    case 16755:
      return refusal('invalid', 'A location is not one that the geospatial index accepts.')
    case 51091:
    case 51156:
      return refusal('bad_query', 'The regular expression is not valid, or is too complex.')
    default:
      return refusal(
        'rejected',
        `The database refused this (${Reflect.get(error as Error, 'codeName') ?? `code ${code}`}).`,
      )
  }
}
