import { randomBytes } from 'node:crypto'
import { ObjectId, type Binary, type Collection, type IndexDescription } from 'mongodb'
import type { Actor, BatchAction, BatchSummary, ChangeAction, Via } from '../lib/protocol/history.ts'
import type { State } from './state.ts'

/** Who let a change through, and for which request. */
export interface Approval {
  requestId: ObjectId
  by: Actor
  note?: string
  /** The number of the request's step. */
  step?: number
}

interface RecordBase {
  _id: ObjectId
  collection: string
  actor: Actor
  via: Via
  at: Date
  undoes?: ObjectId
  /** Why the change was made, in its maker's words. */
  note?: string
  approval?: Approval
  /** Of a request with an idempotency key, so that a repeat can tell that it wrote. */
  attemptId?: ObjectId
  /** The entry that this one is listed under: a batch or, for an effect, the write whose hook made it. */
  batchId?: ObjectId
}

/** One write to one document. */
export interface ChangeRecord extends RecordBase {
  action: ChangeAction
  operation?: string
  documentId: unknown
  /** The document's BSON, byte for byte. A created one has no `before`, and a deleted one no `after`. */
  before?: Binary
  after?: Binary
  /** The write is announced, and not yet known to have happened. */
  pending?: true
  /** The dotted paths that move forward with every save, and so are not put back. */
  stamps?: string[]
  /** On what a hook or a method wrote: the entry in Activity that counts it among its effects. */
  effectOf?: ObjectId
  /** An effect in another database. `hosts` names its deployment, unless that is the models' own. */
  elsewhere?: { hosts?: string; database: string; collection: string }
  /** The effect set values, as far as can be told, and did not add to them. */
  isDerived?: true
  /** It is the effect of a delete on a referrer, or what that referrer's hooks wrote. */
  isOnReferrer?: true
  /** The undo whose hooks have put this effect right. */
  mendedBy?: ObjectId
  /** An update that marked the document as deleted. It is shown as a delete. */
  isSoftDelete?: true
  /** Its effects were recorded, if it had any. Release 1 recorded none. */
  isWatched?: true
}

export interface BatchRecord extends RecordBase {
  action: BatchAction
  title: string
  state: 'running' | 'done' | 'cancelled' | 'interrupted'
  summary: BatchSummary
  total?: number
  /** Renewed while its server is alive. */
  heartbeat: Date
  cancelRequested?: true
  /** It is the placeholder for the effects of this write, which has no entry of its own. */
  standsFor?: ObjectId
}

export type HistoryRecord = ChangeRecord | BatchRecord

export const HISTORY = 'fieldbook_changes'

/** History is written with every edit, inside the edit's transaction, so it goes straight to the driver. */
export function historyOf<Record extends HistoryRecord = ChangeRecord>({
  db,
}: Pick<State, 'db'>): Collection<Record> {
  return db.collection<Record>(HISTORY)
}

export const historyIndexes: IndexDescription[] = [
  { name: 'document', key: { collection: 1, documentId: 1, _id: 1 } },
  { name: 'batch', key: { batchId: 1, _id: 1 } },
  { name: 'trash', key: { action: 1, _id: 1 }, partialFilterExpression: { action: 'delete' } },
  { name: 'softDeletes', key: { isSoftDelete: 1, _id: 1 }, partialFilterExpression: { isSoftDelete: true } },
  { name: 'undoes', key: { undoes: 1 }, sparse: true },
  // Holds all that counting effects reads.
  {
    name: 'effects',
    key: { effectOf: 1, collection: 1, action: 1, pending: 1 },
    partialFilterExpression: { effectOf: { $exists: true } },
  },
  { name: 'approvals', key: { 'approval.requestId': 1 }, sparse: true },
  { name: 'pending', key: { pending: 1 }, partialFilterExpression: { pending: true } },
]

const processMark = randomBytes(3)
let latest = { milliseconds: 0, count: 0 }

/** An id that sorts by the millisecond, where an ordinary one sorts only by the second. */
export function nextChangeId(): ObjectId {
  const milliseconds = Math.max(Date.now(), latest.milliseconds)
  latest = { milliseconds, count: milliseconds === latest.milliseconds ? latest.count + 1 : 0 }
  const bytes = Buffer.from(firstChangeIdAt(milliseconds).id)
  bytes.writeUIntBE(latest.count, 6, 3)
  processMark.copy(bytes, 9)
  return new ObjectId(bytes)
}

export function firstChangeIdAt(milliseconds: number): ObjectId {
  const bytes = Buffer.alloc(12)
  const bounded = Math.min(Math.max(milliseconds, 0), 0xffff_ffff * 1000)
  bytes.writeUInt32BE(Math.floor(bounded / 1000), 0)
  bytes.writeUInt16BE(bounded % 1000, 4)
  return new ObjectId(bytes)
}
