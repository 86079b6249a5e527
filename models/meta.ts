import type { Collection, Db } from 'mongodb'

/** The version of everything in the `fieldbook_*` collections. Raise it only together with a migration. */
export const FORMAT_VERSION = 1

export const META = 'fieldbook_meta'

export interface DatabaseAddress {
  name: string
  /** As connection strings have named them, and as a replica set names its members. */
  hosts: string[]
  /** The id of the server's process, which holds until it restarts. */
  process?: string
  /** The UUIDs of its collections, if the database user may list them. */
  collections?: string[]
}

export interface Meta {
  _id: 'fieldbook'
  formatVersion: number
  secret: string
  /** The team's database, where that is not the one that holds this. */
  belongsTo?: DatabaseAddress
}

export function metaOf(db: Db): Collection<Meta> {
  return db.collection<Meta>(META)
}
