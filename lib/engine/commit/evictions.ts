import { historyOf, type ChangeRecord } from '../../../models/change.ts'
import { grantsOf, viewOfGrants } from '../../access/view.ts'
import type { Collection } from '../../collections/collection.ts'
import { bytesOf, snapshotOf, type Snapshot, type StoredDocument } from '../../fields/bson/stored.ts'
import { withIds } from '../../query/conditions.ts'
import type { Call } from '../call.ts'
import type { Change } from '../change/change.ts'
import { matchingGrants } from '../match-filter.ts'
import { linkTo } from '../serialize.ts'
import { documentsOf } from '../store.ts'
import { takeTurn } from '../write/locks.ts'
import { entryFor } from './job.ts'
import { stage } from './staged.ts'

/** What a write adds to a capped collection. */
export interface Growth {
  documents: number
  bytes: number
}

/** The documents that a capped collection would push out to make room, oldest first. */
async function* evictedBy(
  { runtime }: Call,
  collection: Collection,
  growth: Growth,
): AsyncGenerator<Snapshot> {
  const { cap, exists } = collection.storage
  if (!cap || !exists || growth.documents === 0) return
  const documents = documentsOf(runtime.store, collection)
  const [stats] = await documents.aggregate([{ $collStats: { storageStats: {} } }]).toArray()
  const { size = 0, count = 0 } = stats?.storageStats ?? {}
  let bytesOver = size + growth.bytes - cap.bytes
  let documentsOver = count + growth.documents - (cap.documents ?? Infinity)
  if (bytesOver <= 0 && documentsOver <= 0) return
  for await (const raw of documents.find({}, { raw: true, hint: { $natural: 1 }, batchSize: 10 })) {
    const snapshot = snapshotOf(raw as unknown as Uint8Array)
    yield snapshot
    bytesOver -= snapshot.bytes.length
    documentsOver--
    if (bytesOver <= 0 && documentsOver <= 0) return
  }
}

/** No document has this key. */
const INSERTS = ''

/**
 * Keeps in history, as deleted, whatever the insert of a document pushes out of a capped collection.
 * Gives what to call once the insert has been tried.
 */
export async function announceEvictions(
  change: Change,
  collection: Collection,
  document: StoredDocument,
): Promise<() => Promise<void>> {
  const { store } = change.runtime
  const history = historyOf(store.state)
  const announced: Pick<ChangeRecord, '_id' | 'documentId'>[] = []
  async function announce(): Promise<void> {
    for await (const oldest of evictedBy(change, collection, {
      documents: 1,
      bytes: bytesOf(document).length,
    })) {
      const { record } = stage(entryFor(change, collection, 'delete'), [], oldest)
      await history.insertOne({ ...record, pending: true }, { ignoreUndefined: true })
      announced.push({ _id: record._id, documentId: record.documentId })
    }
  }
  async function settle(): Promise<void> {
    for (const { _id, documentId } of announced) {
      if (await documentsOf(store, collection).countDocuments(withIds([documentId])))
        await history.deleteOne({ _id })
      else await history.updateOne({ _id }, { $unset: { pending: 1 } })
    }
  }
  const endTurn = await takeTurn(store, collection, INSERTS)
  await store.monitor.whileConnected(announce()).catch((error: unknown) => {
    endTurn()
    throw error
  })
  return () => store.monitor.whileConnected(settle()).finally(endTurn)
}

const MOST_NAMED = 5

/** A warning for a preview. It names only documents that the caller may read. */
export async function evictionWarning(
  call: Call,
  collection: Collection,
  growth: Growth,
): Promise<string | undefined> {
  const readers = grantsOf(call.runtime, call.caller.roles, collection).filter(({ read }) => read)
  const labels: string[] = []
  let count = 0
  for await (const { document } of evictedBy(call, collection, growth)) {
    if (++count > MOST_NAMED) continue
    const [grants = []] = await matchingGrants(call, collection, readers, [document])
    if (grants.length > 0) labels.push(linkTo(collection, viewOfGrants(collection, grants), document).label)
  }
  if (count === 0) return undefined
  const which = count === 1 ? 'oldest document' : `${count.toLocaleString('en')} oldest documents`
  const named = labels.length > 0 ? ` (${labels.join(', ')}${count > labels.length ? ', …' : ''})` : ''
  return `This capped collection evicts its ${which}${named} to make room. The trash keeps what is evicted.`
}
