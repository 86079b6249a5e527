import { Binary, type Document } from 'mongodb'
import type { ChangeRecord } from '../../../models/change.ts'
import { editsBetween, isAddressable } from '../../fields/edits.ts'
import { exactDocument, inStoredOrder } from '../../fields/exact-document.ts'
import { objectFrom, valueAt, type Members } from '../../fields/objects.ts'
import { Refusal } from '../../fields/refusal.ts'
import { bytesOf, type Snapshot, type StoredDocument } from '../../fields/stored.ts'
import type { Condition } from '../../query/conditions.ts'

export type Step =
  | { insertOne: { document: Document } }
  | { updateOne: { filter: Condition; update: Document } }
  | { replaceOne: { filter: Condition; replacement: Document } }
  | { deleteOne: { filter: Condition } }

/** One write and its history, ready to send. */
export interface Staged {
  step: Step
  /** For an update, `after` is only what is expected, until the document has been read back. */
  record: ChangeRecord
  /** The bytes to compare with first, where the filter cannot hold the whole document. */
  expects?: Uint8Array
  size: number
}

/** Someone else changed the document after it was loaded. */
export class LostRace extends Refusal {
  constructor() {
    super('conflict', 'The document was changed by someone else at the same moment. Try again.')
  }
}

const MOST_RECORD_BYTES = 16 * 1024 * 1024 - 16 * 1024
const MOST_FILTER_BYTES = 2 * 1024 * 1024

type Entry = Omit<ChangeRecord, 'documentId' | 'before' | 'after'>

/** `result` is absent for a delete, and is a snapshot when every byte of a new document is given. */
export function stage(
  entry: Entry,
  shardKey: string[],
  before?: Snapshot,
  result?: StoredDocument,
  exact?: Snapshot,
): Staged {
  const inserted = !before && result && (exact ? (exactDocument(exact) ?? result) : withIdFirst(result))
  const after = result && bytesOf(inserted || result)
  const size = (before?.bytes.length ?? 0) + (after?.length ?? 0)
  if (size > MOST_RECORD_BYTES)
    throw new Refusal('too_large', 'The document is too large to store together with its history.')
  const record: ChangeRecord = {
    documentId: (before?.document ?? result)?._id,
    ...entry,
    ...(before && { before: new Binary(before.bytes) }),
    ...(after && { after: new Binary(after) }),
  }
  if (!before) return { step: { insertOne: { document: inserted || {} } }, record, size }

  const { document, bytes } = before
  const whole = exactDocument(before)
  const isInFilter = whole !== undefined && bytes.length <= MOST_FILTER_BYTES
  const filter: Condition = {
    ...objectFrom(['_id', ...shardKey], (path) => ({ $eq: valueAt(document, path.split('.')) ?? null })),
    // The user's documents have no version of ours, so the version is the document itself.
    ...(isInFilter && { $expr: { $eq: ['$$ROOT', { $literal: whole }] } }),
  }
  const ordered = (value: unknown, previous: unknown): unknown =>
    whole === document ? value : inStoredOrder(value, previous)
  const step = result ? changeStep(filter, document, result, ordered) : { deleteOne: { filter } }
  return { step, record, size, ...(!isInFilter && { expects: bytes }) }
}

/** MongoDB moves `_id` to the front, and a JavaScript object would put integer keys before it. */
function withIdFirst(document: StoredDocument): StoredDocument {
  return Object.keys(document)[0] === '_id'
    ? document
    : (new Map([['_id', document._id], ...Object.entries(document)]) as unknown as StoredDocument)
}

function changeStep(
  filter: Condition,
  before: StoredDocument,
  after: StoredDocument,
  ordered: (value: unknown, previous: unknown) => unknown,
): Step {
  const update: Record<string, Members> = {}
  for (const { path, from, to } of editsBetween(before, after, isAddressable)) {
    // A key with a dot has no path, so at the top only a replacement can change it.
    if (path.length === 0) return { replaceOne: { filter, replacement: ordered(to, from) as Document } }
    if (to === undefined) (update.$unset ??= {})[path.join('.')] = 1
    else (update.$set ??= {})[path.join('.')] = ordered(to, from)
  }
  return { updateOne: { filter, update } }
}

export function isRewrite({ step }: Staged): boolean {
  return 'updateOne' in step || 'replaceOne' in step
}
