import type { Collection as DriverCollection } from 'mongodb'
import { historyOf } from '../../../models/change.ts'
import { stepsOf } from '../../../models/request.ts'
import { isStateCollection } from '../../../models/state.ts'
import { uploadsOf, type UploadRecord } from '../../../models/upload.ts'
import type { OwnStoreDefinition } from '../../collections/options/stores.ts'
import { documentOf } from '../../fields/bson/bson-reader.ts'
import { isContainer } from '../../fields/objects.ts'
import type { Runtime } from '../call.ts'
import { snapshotIn } from '../history/records.ts'
import { batchesOf, batchOptions } from '../read/streaming/batches.ts'
import { textOf } from './fields.ts'
import { definitionOf, openFileStore } from './stores/locate.ts'

const unsaved = { isSaved: { $exists: false } }

/** Uploads that were never saved and are older than `before`, in the stores that Fieldbook can remove from. */
export async function unusedUploads(runtime: Runtime, before: Date): Promise<UploadRecord[]> {
  const stores = [...runtime.stores].flatMap(([name, definition]) => ('put' in definition ? [] : [name]))
  const uploads = await uploadsOf(runtime.store.state)
    .find({ ...unsaved, store: { $in: stores }, usedAt: { $lt: before } }, { sort: { _id: 1 } })
    .toArray()
  const inUse = await idsInUse(runtime, new Set(uploads.map(({ _id }) => _id.toHexString())))
  return uploads.filter(({ _id }) => !inUse.has(_id.toHexString()))
}

/**
 * The one answer to whether an upload is in use. Its key and its URL hold its id, and an application may have put
 * either anywhere, so every value of every document and of every version in history is looked at.
 */
async function idsInUse(runtime: Runtime, ids: Set<string>): Promise<Set<string>> {
  const found = new Set<string>()
  if (ids.size === 0) return found
  function look(value: unknown): void {
    if (isContainer(value)) return Object.entries(value).flat().forEach(look)
    for (const [, id = ''] of textOf(value)?.matchAll(/(?=([\da-f]{24}))/g) ?? [])
      if (ids.has(id)) found.add(id)
  }
  // A request that waits for approval comes first, since its values go on to a document.
  for await (const { command } of stepsOf(runtime.store.state).find({ command: { $exists: true } }))
    look(command)
  for (const collection of await teamCollections(runtime))
    for await (const batch of batchesOf(collection.find({}, batchOptions)))
      for (const bytes of batch) look(documentOf(bytes))
  // History comes last, since a value that leaves a document meanwhile arrives there.
  for await (const { before, after } of historyOf(runtime.store.state).find())
    look([snapshotIn(before)?.document, snapshotIn(after)?.document])
  return found
}

async function teamCollections({ store, stores, collections }: Runtime): Promise<DriverCollection[]> {
  const buckets = [...stores.values()].flatMap((one) =>
    'gridfs' in one ? [`${one.gridfs}.files`, `${one.gridfs}.chunks`] : [],
  )
  const databases = new Set([store.teamDb, ...[...collections.keys()].map(store.databaseOf)])
  const lists = [...databases].map(async (db) =>
    (await db.listCollections({ type: { $ne: 'view' } }, { nameOnly: true }).toArray())
      .filter(
        ({ name }) => !isStateCollection(name) && !name.startsWith('system.') && !buckets.includes(name),
      )
      .map(({ name }) => db.collection(name)),
  )
  return (await Promise.all(lists)).flat()
}

/** False if a write has asked for it since it was listed. */
export async function removeUpload(runtime: Runtime, upload: UploadRecord): Promise<boolean> {
  const uploads = uploadsOf(runtime.store.state)
  const { _id, usedAt, store } = upload
  // Once it has no owner, no write can take it. Its record stays until the file has gone.
  const { matchedCount } = await uploads.updateOne({ _id, usedAt, ...unsaved }, { $set: { ownerId: '' } })
  if (matchedCount === 0) return false
  await openFileStore(runtime, definitionOf(runtime, store) as OwnStoreDefinition).remove(upload)
  await uploads.deleteOne({ _id })
  return true
}
