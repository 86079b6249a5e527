import type { Collection as DriverCollection, Db, MongoClient } from 'mongodb'
import type { State } from '../../models/state.ts'
import { builtIndexes } from '../collections/built-indexes.ts'
import type { Collection } from '../collections/collection.ts'
import type { Privileges } from '../collections/privileges.ts'
import type { IndexSummary } from '../protocol/manifest.ts'
import type { ConnectionMonitor } from './database/connection-monitor.ts'

/** Fieldbook's own connections. All but `state` is about the team's database. */
export interface Store {
  client: MongoClient
  /** The database that is served. Nothing of Fieldbook's own is reached through it. */
  teamDb: Db
  state: State
  /** The state's database through `client`, so that a transaction can span both. Absent where that cannot write it. */
  sharedState?: Pick<State, 'db'>
  /** The state and the documents are on one server, whose journal keeps their writes in order. */
  hasOneJournal: boolean
  /** Where a collection lies. That is `teamDb`, unless its model is on a `useDb()` of another. */
  databaseOf(collection: string): Db
  /** A replica set or a sharded cluster: transactions and change streams work. */
  replicated: boolean
  isCluster: boolean
  /** Random, made once for each database and shared by every instance. */
  secret: string
  monitor: ConnectionMonitor
  may: Privileges
}

/** Keeps what `make` returns for each collection of each store. */
export function perCollection<Value>(
  make: (store: Store, name: string) => Value,
): (store: Store, collection: Pick<Collection, 'name'>) => Value {
  const made = new WeakMap<Store, Map<string, Value>>()
  return (store, { name }) => {
    let values = made.get(store)
    if (!values) made.set(store, (values = new Map()))
    let value = values.get(name)
    if (value === undefined) values.set(name, (value = make(store, name)))
    return value
  }
}

/** A collection's documents, with no check of any kind. Pass it only a filter that a read plan gave. */
export const documentsOf = perCollection((store, name): DriverCollection =>
  store.databaseOf(name).collection(name),
)

const INDEXES_KEPT_MS = 5000

const knownIndexes = perCollection((): { until: number; indexes?: Promise<IndexSummary[]> } => ({ until: 0 }))

export function indexesOf(
  store: Store,
  collection: Pick<Collection, 'name'>,
  fresh = false,
): Promise<IndexSummary[]> {
  const known = knownIndexes(store, collection)
  if (fresh || !known.indexes || known.until < Date.now()) {
    known.until = Date.now() + INDEXES_KEPT_MS
    known.indexes = builtIndexes(store.databaseOf(collection.name), collection.name)
    known.indexes.catch(() => (known.until = 0))
  }
  return known.indexes
}
