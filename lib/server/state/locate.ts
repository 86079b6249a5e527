import { hash } from 'node:crypto'
import type { Db } from 'mongodb'
import { META } from '../../../models/meta.ts'
import { privilegesOf } from '../../collections/privileges.ts'
import { hostsOf } from '../../engine/effects/place.ts'
import type { Settings } from '../config/settings.ts'
import type { Database } from '../database/locate.ts'
import { checkUri, namesDatabase } from '../database/uri.ts'
import { openEmbedded } from '../mongod/embedded.ts'
import { PlainError } from '../output/plain-error.ts'
import { report } from '../output/progress.ts'

export interface StateDatabase extends Database {
  /** Nobody chose it. It stands in for a team database that cannot hold the state. */
  isFallback?: boolean
}

/** The state database that was named, or the embedded one for a user who cannot keep the state. Undefined for the team's own. */
export async function locateState(
  { stateUri, dataDir }: Pick<Settings, 'stateUri' | 'dataDir'>,
  teamDb: Db,
): Promise<StateDatabase | undefined> {
  if (stateUri !== undefined) return { uri: checked(stateUri), release: async () => {} }
  if ((await privilegesOf(teamDb))('insert', META)) return undefined
  report(
    `The database user may not write Fieldbook's own collections in "${teamDb.databaseName}". So it is opened read-only, ` +
      `with accounts that are kept in the embedded MongoDB, in ${dataDir}. To keep them elsewhere, pass --state-database.`,
  )
  const embedded = await openEmbedded(dataDir, 'share')
  // One folder may serve several databases in turn.
  const name = `state_${hash('sha256', `${hostsOf(teamDb.client)}/${teamDb.databaseName}`).slice(0, 16)}`
  return { uri: embedded.uriOf(name), release: embedded.stop, isFallback: true }
}

function checked(uri: string): string {
  try {
    checkUri(uri)
  } catch (error) {
    throw new PlainError((error as Error).message.replace('database URI', "state database's URI"))
  }
  if (namesDatabase(uri)) return uri
  throw new PlainError(
    "The state database's URI names no database. Put a name after the host, as in mongodb://host:27017/fieldbook.",
  )
}
