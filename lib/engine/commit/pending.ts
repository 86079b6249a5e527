import { Binary } from 'mongodb'
import { historyOf, type ChangeRecord } from '../../../models/change.ts'
import { editsBetween } from '../../fields/patches/edits.ts'
import { valueAt } from '../../fields/objects.ts'
import { sameValue, snapshotOf, typedRead } from '../../fields/bson/stored.ts'
import type { ChangeAction } from '../../protocol/history.ts'
import { withIds } from '../../query/conditions.ts'
import { placeOfRecord, toDriver, type Place } from '../effects/place.ts'
import { snapshotIn, withExactId } from '../history/records.ts'
import type { Store } from '../store.ts'
import { MOST_RECORD_BYTES } from './staged.ts'

/** After this long, no server can still be on its way to making an announced write. */
const ABANDONED_AFTER_MS = 10 * 60_000

/** Settles the entries that a crash left pending, by what became of each document. Until then they are not shown. */
export async function settlePending(store: Store): Promise<void> {
  const history = historyOf(store.state)
  for await (const found of history.find({ pending: true }, typedRead)) {
    const record = withExactId(found)
    const place = placeOfRecord(store, record)
    if (!place) continue
    const outcome = (record.effectOf ? outcomeOfEffect : outcomeOfWrite)(
      record,
      await stateAfter(store, place, record),
    )
    const filter = { _id: record._id, pending: true } as const
    if (outcome)
      await history.updateOne(filter, { $unset: { pending: 1 }, $set: outcome }, { ignoreUndefined: true })
    else if (Date.now() - record.at.getTime() > ABANDONED_AFTER_MS) await history.deleteOne(filter)
  }
}

/** The document as the next write found it, or as it is now. */
async function stateAfter(
  store: Store,
  place: Place,
  { _id, collection, documentId }: ChangeRecord,
): Promise<Uint8Array | undefined> {
  // Read first: a write that comes in between is then found below, and not mistaken for this one.
  const now = await place.documents.findOne<Uint8Array>(toDriver(place, withIds([documentId])), {
    raw: true,
    readPreference: 'primary',
  })
  const later = { collection, documentId: { $eq: documentId }, _id: { $gt: _id } }
  const next = await historyOf(store.state).findOne(later, { sort: { _id: 1 } })
  return next ? next.before?.buffer : (now ?? undefined)
}

/** What its entry still lacks, if the write happened. */
type Outcome = Partial<ChangeRecord> | undefined

function outcomeOfWrite({ before, after }: ChangeRecord, bytes: Uint8Array | undefined): Outcome {
  if (!after || !bytes) return !after && !bytes ? {} : undefined
  const state = snapshotOf(bytes).document
  const edits = editsBetween(snapshotIn(before)?.document ?? {}, snapshotIn(after)?.document)
  return edits.every(({ path, to }) => sameValue(valueAt(state, path), to)) ? {} : undefined
}

/** What an effect makes of a document is known only afterwards. */
function outcomeOfEffect(record: ChangeRecord, bytes: Uint8Array | undefined): Outcome {
  const { before, action } = record
  if (!bytes) return before && !record.after ? { action: 'delete' } : undefined
  const isAsBefore = before && Buffer.compare(before.buffer, bytes) === 0
  if (action === 'delete' || isAsBefore || (before?.length() ?? 0) + bytes.length > MOST_RECORD_BYTES)
    return undefined
  return { after: new Binary(bytes) }
}

export function actionOfEffect(
  existed: boolean,
  exists: boolean,
  { undoes }: Partial<ChangeRecord>,
): ChangeAction {
  if (!existed) return undoes ? 'restore' : 'create'
  return !exists ? 'delete' : undoes ? 'undo' : 'update'
}
