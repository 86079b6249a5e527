import type { Db, MongoClient } from 'mongodb'
import type { Connection } from 'mongoose'

/** Fieldbook's own connection. */
export interface Store {
  connection: Connection
  client: MongoClient
  db: Db
  /** A replica set or a sharded cluster: transactions and change streams work. */
  replicated: boolean
  /** Random, made once for each database and shared by every instance. */
  secret: string
}
