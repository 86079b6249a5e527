import type { Db } from 'mongodb'
import { isStateCollection } from '../../../models/state.ts'

/** One database's part of a backup. */
export interface Share {
  db: Db
  holds(collection: string): boolean
}

/** A file is the same whether or not the state has a database of its own. */
export function sharesOf(db: Db, stateDb: Db): Share[] {
  if (stateDb === db) return [{ db, holds: () => true }]
  return [
    { db, holds: (name) => !isStateCollection(name) },
    { db: stateDb, holds: isStateCollection },
  ]
}
