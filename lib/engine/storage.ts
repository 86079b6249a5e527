import type { CollationOptions, Db } from 'mongodb'
import type { Collection } from '../collections/collection.ts'
import { storageOfAll, type Storage } from '../collections/storage.ts'
import type { Abilities, StorageKind } from '../protocol/manifest.ts'
import type { Runtime } from './call.ts'

type WriteAbility = Exclude<keyof Abilities, 'read'>

const ALL_WRITES: WriteAbility[] = ['create', 'patch', 'replace', 'delete']

const restrictions: Record<StorageKind, string | undefined> = {
  plain: undefined,
  view: 'It is a view, which MongoDB works out from other collections. Change the documents there.',
  timeseries: 'It is a time series, which takes no edit and no delete.',
  capped: 'It is a capped collection: once it is full, each new document pushes out the oldest.',
  bucket: 'It is part of a GridFS bucket, and changing one of its rows would break a file.',
}

/** What a person should know before they write to a collection. */
export function storageNoteOf({ storage, whyUnwritable }: Collection): string | undefined {
  return whyUnwritable ?? restrictions[storage.kind]
}

/** The writes that its kind or its Mongoose rules out. Adding to a log takes a declaration of what belongs in it. */
export function unsupportedWrites({ storage: { kind }, source, whyUnwritable }: Collection): WriteAbility[] {
  if (whyUnwritable) return ALL_WRITES
  if (kind === 'plain') return []
  if (kind === 'view' || kind === 'bucket' || source === 'inferred') return ALL_WRITES
  return kind === 'timeseries' ? ['patch', 'replace', 'delete'] : []
}

/** Asks MongoDB what each collection is, and narrows its policy to what that kind allows. */
export async function detectStorageKinds({ store, collections }: Runtime): Promise<void> {
  const found = new Map<Db, Map<string, Storage>>()
  for (const db of new Set([...collections.keys()].map(store.databaseOf)))
    found.set(db, await storageOfAll(db, (name) => collections.get(name)?.storage))
  for (const collection of collections.values()) {
    const storage = found.get(store.databaseOf(collection.name))?.get(collection.name)
    collection.storage = storage ?? { ...collection.storage, exists: false }
    const barred = unsupportedWrites(collection).map((ability) => [ability, false])
    collection.policy = { ...collection.policy, ...Object.fromEntries(barred) }
  }
}

export async function createIfMissing(collection: Collection): Promise<void> {
  const { storage, behaviour } = collection
  if (storage.exists || !behaviour.createCollection) return
  await behaviour.createCollection()
  collection.storage = { ...storage, exists: true }
}

/** The collation of a collection's queries, for one that MongoDB does not run on the collection itself. */
export function collationOf({ collation, storage }: Collection): CollationOptions | undefined {
  return storage.kind === 'view' ? storage.collation : (collation ?? storage.collation)
}
