import type { Db } from 'mongodb'
import { metaOf, type DatabaseAddress, type Meta } from '../../../models/meta.ts'
import { unlessUnauthorized } from '../../collections/storage.ts'
import { PlainError } from '../output/plain-error.ts'
import { report } from '../output/progress.ts'
import { addressOf, describeAddress, isSamePlace, sharesCollections } from './address.ts'

/** The two are one object where the state lies in the team's database. */
export interface Databases {
  teamDb: Db
  stateDb: Db
}

const REBIND =
  'If this is that database, moved or restored, run "fieldbook state rebind". Otherwise give each database a state database of its own.'

export async function readMeta(db: Db): Promise<Meta | undefined> {
  const found = metaOf(db).findOne({ _id: 'fieldbook' }, { readPreference: 'primary' })
  return (await found.catch(unlessUnauthorized)) ?? undefined
}

/** Refuses to pass over the accounts and history that the team's database holds. */
export async function requireStateMoved({ teamDb, stateDb }: Databases): Promise<void> {
  if (stateDb === teamDb || !(await readMeta(teamDb))) return
  const holds = `The database "${teamDb.databaseName}" holds accounts and history of Fieldbook's`
  if (await readMeta(stateDb))
    return report(`${holds}, which are not used. Those of the state database "${stateDb.databaseName}" are.`)
  throw new PlainError(
    `${holds}, and the state database "${stateDb.databaseName}" has none. Stop the servers, and run "fieldbook state move".`,
  )
}

/**
 * Refuses a state that is another database's, since an undo would write that one's documents into this.
 * Gives what to record of the team's database, if anything.
 */
export async function requireOwnState(
  { teamDb, stateDb }: Databases,
  { mayBeEmptied = false } = {},
): Promise<DatabaseAddress | undefined> {
  const meta = await readMeta(stateDb)
  if (stateDb === teamDb && !meta?.belongsTo) return undefined
  const now = await addressOf(teamDb)
  if (!meta) return now
  const { belongsTo } = meta
  const state = `The accounts and history in "${stateDb.databaseName}"`
  if (!belongsTo || !isSamePlace(belongsTo, now)) {
    const owner = describeAddress(belongsTo ?? (await addressOf(stateDb)))
    throw new PlainError(
      `${state} belong to the database ${owner}, not to ${describeAddress(now)}.\n${REBIND}`,
    )
  }
  if (!mayBeEmptied && sharesCollections(belongsTo, now) === false) {
    throw new PlainError(
      `${state} belong to a database with the address of ${describeAddress(now)}, but none of its collections is there now.\n${REBIND}`,
    )
  }
  return { ...now, hosts: [...new Set([...now.hosts, ...belongsTo.hosts])] }
}

/** Makes the state that of this team database, whichever it was of. False if there is no state. */
export async function rebind({ teamDb, stateDb }: Databases): Promise<boolean> {
  const meta = await readMeta(stateDb)
  if (stateDb !== teamDb)
    await metaOf(stateDb).updateOne({ _id: 'fieldbook' }, { $set: { belongsTo: await addressOf(teamDb) } })
  else if (meta?.belongsTo)
    await metaOf(stateDb).updateOne({ _id: 'fieldbook' }, { $unset: { belongsTo: 1 } })
  return meta !== undefined
}
