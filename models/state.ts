import type { Db } from 'mongodb'
import type { Connection } from 'mongoose'

/** The database of every `fieldbook_*` collection. */
export interface State {
  connection: Connection
  db: Db
}

export function isStateCollection(name: string): boolean {
  return name.startsWith('fieldbook_')
}
