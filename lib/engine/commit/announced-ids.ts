import { MongoServerError } from 'mongodb'
import { historyOf } from '../../../models/change.ts'
import { withIds } from '../../query/conditions.ts'
import { DUPLICATE_KEY } from '../database/refusals.ts'
import { repeatedId } from '../indexes.ts'
import { documentsOf, type Store } from '../store.ts'
import type { Group } from './job.ts'
import { WriteConflict, type Staged } from './staged.ts'

/**
 * Why an announced write must not be made, where shards may repeat an id and no transaction can claim it.
 * The announcement is the claim: of two inserts, the later sees the other's pending entry, or else its document.
 */
export async function clashOfId(store: Store, { collection }: Group, { record }: Staged): Promise<unknown> {
  const { _id, documentId, before } = record
  const rival = {
    collection: collection.name,
    documentId: { $eq: documentId },
    _id: { $ne: _id },
    before: { $exists: false },
    pending: true,
  } as const
  if (!before && (await historyOf(store.state).findOne(rival, { projection: { _id: 1 } })))
    return new WriteConflict()
  const holders = await documentsOf(store, collection).countDocuments(withIds([documentId]))
  if (before) return holders > 1 ? repeatedId() : undefined
  return holders > 0
    ? new MongoServerError({ code: DUPLICATE_KEY, message: 'index: _id_ dup key' })
    : undefined
}
