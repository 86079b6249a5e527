import { historyOf, type ChangeRecord } from '../../../models/change.ts'
import type { Collection } from '../../collections/collection.ts'
import { identityOf, idIn, type StoredDocument } from '../../fields/bson/stored.ts'
import { withIds, type Condition } from '../../query/conditions.ts'
import type { Change } from '../change/change.ts'
import { findBatches } from '../read/streaming/batches.ts'
import type { Page } from '../write/referrers/survey.ts'
import { referrersOnDelete } from '../write/remove.ts'
import type { Referrers } from '../write/request.ts'
import { snapshotIn, withExactId } from './records.ts'

/** For an undo that deletes its document. A failed import takes itself back whole, and so follows no rule. */
export function referrersInUndo(
  change: Change,
  collection: Collection,
  record: ChangeRecord,
): Referrers | undefined {
  if (change.mode === 'rollback') return undefined
  return referrersOnDelete(change, collection, {
    async takenBack(page) {
      const fates = new Map<string, 'edited' | 'removed'>()
      for await (const effect of recordsOf(change, page, { batchId: record._id })) {
        const before = snapshotIn(effect.before)
        const identity = identityOf(effect.documentId)
        if (!before || page.collection.softDelete?.isMarked(before.document)) fates.set(identity, 'removed')
        else if (!fates.has(identity)) fates.set(identity, 'edited')
      }
      return fates
    },
    goingToo:
      change.batchId && record.batchId
        ? (stubs) => stillAsCreated(change, { collection, stubs }, record)
        : undefined,
  })
}

async function* recordsOf(
  { runtime }: Change,
  { collection, stubs }: Page,
  condition: Condition,
): AsyncGenerator<ChangeRecord> {
  const filter = {
    collection: collection.name,
    documentId: { $in: stubs.map(({ _id }) => _id) },
    ...condition,
  }
  for await (const record of historyOf(runtime.store.state).find(filter)) yield withExactId(record)
}

/** Those that the record's batch made too, and that nobody has changed since. */
async function stillAsCreated(
  change: Change,
  page: Page,
  { batchId }: ChangeRecord,
): Promise<StoredDocument[]> {
  const intact = new Set<string>()
  for await (const { documentId, after } of recordsOf(change, page, {
    batchId,
    before: { $exists: false },
  })) {
    for await (const [bytes] of findBatches(change, page.collection, withIds([documentId]), {}))
      if (bytes && after && bytes.equals(after.buffer)) intact.add(identityOf(idIn(bytes)))
  }
  return page.stubs.filter(({ _id }) => intact.has(identityOf(_id)))
}
