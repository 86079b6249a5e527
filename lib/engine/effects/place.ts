import { BSON, type Collection as DriverCollection, type MongoClient } from 'mongodb'
import type { ChangeRecord } from '../../../models/change.ts'
import {
  teamClients,
  type TeamClient,
  type WriteTarget,
} from '../../collections/models/internals/driver-calls.ts'
import { documentOf } from '../../fields/bson/bson-reader.ts'
import { bytesOf, typedRead } from '../../fields/bson/stored.ts'
import type { Runtime } from '../call.ts'
import type { Store } from '../store.ts'

/** A collection that an effect is written to, in any database, and how history names it. */
export interface Place extends TeamClient, Pick<ChangeRecord, 'collection' | 'elsewhere'> {
  documents: DriverCollection
}

/** A deployment as its connection string names it, without credentials. */
export function hostsOf({ options }: MongoClient): string {
  return options.srvHost ?? options.hosts.map(String).sort().join()
}

export function placeOfWrite(
  { store, collections }: Runtime,
  { documents, client, bson }: WriteTarget,
): Place {
  const { dbName: database, collectionName: collection } = documents
  const isListed = [...collections.values()].some(({ model }) => model?.db.getClient() === client)
  const hosts = isListed ? undefined : hostsOf(client)
  if (database === store.databaseOf(collection).databaseName && (isListed || hosts === hostsOf(store.client)))
    return { documents, client, bson, collection }
  // A name that none of our own collections has keeps it out of their history.
  return {
    documents,
    client,
    bson,
    collection: `${database}/$${collection}`,
    elsewhere: { hosts, database, collection },
  }
}

/** Undefined while the application has no connection to that deployment. */
export function placeOfRecord(store: Store, { collection, elsewhere }: ChangeRecord): Place | undefined {
  const {
    hosts,
    database = store.databaseOf(collection).databaseName,
    collection: name = collection,
  } = elsewhere ?? {}
  const ours = { client: store.client, bson: BSON }
  const reaching = hosts ? [...teamClients(), ours].filter(({ client }) => hostsOf(client) === hosts) : [ours]
  const team = reaching.find(({ client }) => client.options.dbName === database) ?? reaching[0]
  return team && { ...team, documents: team.client.db(database).collection(name), collection, elsewhere }
}

/** One of our values, as the place's driver takes it. */
export function toDriver<Value>({ bson }: Place, value: Value): Value {
  return bson.ObjectId === BSON.ObjectId ? value : bson.deserialize(bytesOf({ value }), typedRead).value
}

export function fromDriver({ bson }: Place, value: unknown): unknown {
  return documentOf(bson.serialize({ value })).value
}
