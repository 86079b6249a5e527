import { MongoClient, type Db } from 'mongodb'
import { messageOf } from '../fields/refusal.ts'
import { openEmbedded } from './mongod/embedded.ts'
import { codeOf, PlainError } from './plain-error.ts'
import { withoutConnectionStrings } from '../http/redact.ts'
import { connectedUri } from './model-connections.ts'
import type { Settings } from './settings.ts'

export interface Database {
  uri: string
  /** Stops the embedded MongoDB, if this process started it. */
  release(): Promise<void>
}

const authenticationFailed = 18
const unauthorized = 13

/** The database that was named, or the one that the user's models use, or else the embedded one. */
export async function locateDatabase(settings: Settings, whenRunning: 'share' | 'refuse'): Promise<Database> {
  const isDemo = settings.mode === 'demo'
  const uri = isDemo ? undefined : (settings.uri ?? connectedUri(settings.catalog))
  if (uri !== undefined) return { uri, release: async () => {} }
  const embedded = await openEmbedded(settings.dataDir, whenRunning)
  return { uri: embedded.uriOf(isDemo ? 'demo' : 'fieldbook'), release: embedded.stop }
}

/** Puts a failure to connect in plain words. Any other error comes back as it is. */
export function explainConnectionFailure(error: unknown, uri: string): unknown {
  if (!(error instanceof Error)) return error
  const plain = (message: string): PlainError =>
    new PlainError(withoutConnectionStrings(message), { cause: error })
  if (/^Mongo(Parse|InvalidArgument|API)Error$/.test(error.name) || codeOf(error) === 'ERR_INVALID_URL') {
    return new PlainError('The database URI is not valid. It should look like mongodb://host:27017/name.')
  }
  if (codeOf(error) === authenticationFailed)
    return plain(`The database at ${uri} refused the name or password.`)
  if (codeOf(error) === unauthorized)
    return plain(`The database at ${uri} denied access: ${messageOf(error)}`)
  if (/ServerSelection|Network/.test(error.name) || ('syscall' in error && 'hostname' in error)) {
    return plain(`The database at ${uri} cannot be reached (${messageOf(error)}). Is it running?`)
  }
  return error
}

/** Lends a connection of the driver alone, which creates nothing in the database. */
export async function withDb<Result>(uri: string, work: (db: Db) => Promise<Result>): Promise<Result> {
  let client: MongoClient | undefined
  try {
    client = new MongoClient(uri, { serverSelectionTimeoutMS: 4000, writeConcern: { w: 'majority' } })
    return await work(client.db())
  } catch (error) {
    throw explainConnectionFailure(error, uri)
  } finally {
    await client?.close()
  }
}
