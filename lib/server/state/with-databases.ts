import type { Settings } from '../config/settings.ts'
import { locateDatabase, withDb } from '../database/locate.ts'
import { servedUri } from '../database/model-connections.ts'
import { readIdentity } from '../mongod/data-folder.ts'
import { isSameDatabase } from './address.ts'
import { readMeta, type Databases } from './binding.ts'
import { locateState } from './locate.ts'

/** Lends the team's database and that of its state, and creates nothing in either. */
export async function withDatabases(
  settings: Settings,
  work: (databases: Databases) => Promise<void>,
  { isStateOfServer = false } = {},
): Promise<void> {
  const { uri, release } = await locateDatabase(settings, 'share')
  await withDb(servedUri(settings.catalog, uri), async (teamDb) => {
    // A user who can only read may well be backing up a database that holds its own state.
    const mayBeApart =
      isStateOfServer ||
      settings.stateUri !== undefined ||
      ((await readIdentity(settings.dataDir)) && !(await readMeta(teamDb)))
    const state = mayBeApart && (await locateState(settings, teamDb))
    if (!state) return work({ teamDb, stateDb: teamDb })
    await withDb(state.uri, async (db) =>
      work({ teamDb, stateDb: (await isSameDatabase(teamDb, db)) ? teamDb : db }),
    ).finally(state.release)
  }).finally(release)
}
