import { mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import type { Db } from 'mongodb'
import { historyOf } from '../../../models/change.ts'
import { META } from '../../../models/meta.ts'
import { isStateCollection } from '../../../models/state.ts'
import { unlessUnauthorized } from '../../collections/storage.ts'
import { backUpShares, type Totals } from '../backup/back-up.ts'
import { listCatalog } from '../backup/catalog.ts'
import { restore } from '../backup/restore.ts'
import { PlainError } from '../output/plain-error.ts'
import { report } from '../output/progress.ts'
import { readMeta, rebind, type Databases } from './binding.ts'

/** Copies the `fieldbook_*` collections to the state database, and only then drops them from the team's. */
export async function moveState({ teamDb, stateDb }: Databases): Promise<Totals> {
  if (stateDb === teamDb) throw new PlainError('Name another database to move to, in --state-database.')
  if (!(await readMeta(teamDb)))
    throw new PlainError(`The database "${teamDb.databaseName}" holds no accounts or history to move.`)
  // A move that was cut short has not bound it yet, and can be run again.
  if ((await readMeta(stateDb))?.belongsTo) throw inUse(stateDb)
  const folder = await mkdtemp(join(tmpdir(), 'fieldbook-state-'))
  try {
    const file = join(folder, 'state')
    const totals = await backUpShares([{ db: teamDb, holds: isStateCollection }], file)
    await restore(stateDb, file, { replace: false })
    const [left, copied] = await Promise.all(
      [teamDb, stateDb].map((db) =>
        historyOf({ db }).findOne({}, { sort: { _id: -1 }, projection: { _id: 1 } }),
      ),
    )
    if (left && !left._id.equals(copied?._id)) {
      throw new PlainError(
        `Nothing was moved, because a server wrote history meanwhile. Stop it, drop the copies in "${stateDb.databaseName}", and try again.`,
      )
    }
    await rebind({ teamDb, stateDb })
    await dropState(teamDb)
    return totals
  } finally {
    await rm(folder, { recursive: true, force: true })
  }
}

function inUse({ databaseName }: Db): PlainError {
  return new PlainError(`Nothing was moved, because "${databaseName}" holds accounts and history already.`)
}

async function dropState(db: Db): Promise<void> {
  const others = (await listCatalog(db)).filter(({ name }) => isStateCollection(name) && name !== META)
  // While the last of these is there, each start says that something is left.
  for (const name of [...others.map((one) => one.name), META]) {
    if ((await db.dropCollection(name).catch(unlessUnauthorized)) === undefined)
      return report(
        `This user may not drop the fieldbook_* collections of "${db.databaseName}", so they stay there, unused.`,
      )
  }
}
