import type { Collection } from '../../collections/collection.ts'
import { invalid, Refusal } from '../../errors.ts'
import { identityOf, snapshotOf } from '../../fields/bson/stored.ts'
import { possibleValues } from '../../fields/decoder.ts'
import type { ReferrerChoice } from '../../protocol/deletion.ts'
import type { Call } from '../call.ts'
import { isDryRun, type Change } from '../change/change.ts'
import { noSuchDocument } from '../collections.ts'
import { permit } from '../permit.ts'
import { passPreHandler } from '../pre-handler.ts'
import { findReadable } from '../read/document.ts'
import { keyOfTarget } from './load.ts'
import { stubOf } from './referrers/finder.ts'
import { ReferrerWrites, type Deletion } from './referrers/follow.ts'
import { actionOn, linksTo } from './referrers/links.ts'
import { unchanged, type Referrers, type Target, type WriteOptions, type WriteResult } from './request.ts'
import { write } from './write.ts'

/** Deleting a document that is not there succeeds, as long as the key could be one's id. */
export async function removeDocument(
  change: Change,
  collection: Collection,
  target: Target,
  { ifMatch }: WriteOptions = {},
  deletion: Deletion = {},
): Promise<WriteResult> {
  const grants = permit(change, collection, 'delete')
  const key = keyOfTarget(collection, target)
  await passPreHandler(change, collection, 'DELETE', { key })
  const countsKept = isDryRun(change) && !change.batchId
  return write(change, collection, {
    target,
    grants,
    ifMatch,
    command: { remove: { referrers: deletion.referrers, moveTo: deletion.moveTo } },
    ifFound(found) {
      const { document } = found.before
      if (deletion.heir && identityOf(deletion.heir._id) === identityOf(document._id)) throw movesToDeleted()
      if (deletion.stillRefers?.(document) === false)
        throw new Refusal('conflict', 'It has been pointed at another meanwhile. Try again.')
      const referrers = referrersOnDelete(change, collection, { ...deletion, countsKept })
      const intended = collection.softDelete?.marked(document)
      if (!intended) return { ...found, action: 'delete', referrers, rules: { remove: true } }
      const rules = { save: { style: 'patch' as const, intended, issues: [] } }
      return { ...found, action: 'update', isSoftDelete: true, referrers, rules }
    },
    ifMissing() {
      if (key.startsWith('~') || possibleValues(key, collection.idShape).length > 0) return unchanged()
      throw noSuchDocument(collection)
    },
  })
}

/** Checks what a caller asks for the referrers, and finds the document to move them to. */
export async function deletionOf(
  call: Call,
  collection: Collection,
  { referrers, moveTo }: ReferrerChoice,
): Promise<Deletion> {
  if (moveTo === undefined) return { referrers }
  permit(call, collection, 'delete')
  if (referrers) throw new Refusal('bad_request', 'Give `referrers` or `moveTo`, not both.')
  const { bytes } = await findReadable(call, collection, moveTo).catch((error: unknown) => {
    const isMissing = error instanceof Refusal && error.code === 'not_found'
    throw isMissing ? invalid([{ path: 'moveTo', message: `is the id of no ${collection.title}` }]) : error
  })
  return { moveTo, heir: stubOf(call, collection, snapshotOf(bytes).document) }
}

/** For a batch that deletes the documents with these ids. One that is only edited can wait for its turn, and so fails by itself. */
export function goingToo(isGoing: (id: unknown) => boolean): Deletion['goingToo'] {
  return async (stubs, action) =>
    action === 'unset' || action === 'move' ? [] : stubs.filter(({ _id }) => isGoing(_id))
}

export function movesToDeleted(): Refusal {
  return invalid([{ path: 'moveTo', message: 'must not be a document that is being deleted' }])
}

/** Nothing where every reference stays as it is, and nothing in a cascade, whose first delete sees to them all. */
export function referrersOnDelete(
  change: Change,
  collection: Collection,
  deletion: Deletion = {},
): Referrers | undefined {
  const matters = linksTo(change, collection).some(
    (link) => deletion.countsKept || actionOn(link, deletion) !== 'keep',
  )
  return matters && !change.within ? new ReferrerWrites(deletion, removeDocument) : undefined
}
