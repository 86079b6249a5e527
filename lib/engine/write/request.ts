import type { ObjectId } from 'mongodb'
import type { ChangeRecord } from '../../../models/change.ts'
import type { Grant } from '../../access/view.ts'
import type { Collection, Operation, Save, Write, Returned } from '../../collections/collection.ts'
import type { Snapshot, StoredDocument } from '../../fields/bson/stored.ts'
import type { Edit } from '../../fields/patches/edits.ts'
import type { DeleteEffect } from '../../protocol/deletion.ts'
import type { ChangeAction } from '../../protocol/history.ts'
import type { JsonObject } from '../../protocol/json.ts'
import type { Command } from '../approval/command.ts'
import type { Change, EffectOwner } from '../change/change.ts'
import type { Clash } from '../history/revert.ts'
import type { Unmet } from '../references/pointers.ts'

/** A document's key, or the document itself when a read plan has just found it. */
export type Target = string | Snapshot

export interface WriteOptions {
  ifMatch?: string
  /** A UUID that makes a repeat of this request a no-op, in collections that remember requests. */
  requestId?: string
}

/** A stored document, with the grants that allow this write on it. */
export interface Found {
  before: Snapshot
  grants: Grant[]
}

/** A result in the place of a plan means that there is nothing to write. */
export type Planned = Plan | WriteResult

/** What one kind of write tells the write path. */
export interface WriteRequest extends WriteOptions {
  grants: Grant[]
  target?: Target
  /** What does not hide the target: the model's query hooks, or the caller's row rules either. */
  ignores?: 'query hooks' | 'all rules'
  /** False when the team's code must not run again after a lost race. */
  repeatable?: boolean
  /** How to make it again, should it have to wait for approval. */
  command?: Command
  /** What the write holds in memory besides its document. */
  holds?: { sent?: unknown; versions?: (Snapshot | undefined)[] }
  /** Without it, a document that exists is left as it is. */
  ifFound?(found: Found): Planned | Promise<Planned>
  /** Without it, a missing target is refused. */
  ifMissing?(): Planned | Promise<Planned>
}

/** The part of a collection's own code that a write goes through. A prepared result goes through no code, and `none` leaves the document alone. */
export type Rules =
  | { save: Omit<Save, keyof Write> }
  | { operation: Operation; input: JsonObject }
  | { remove: true }
  | { prepared: StoredDocument }
  | { none: true }

/** The unit of work of a delete. */
export interface DeleteWork extends EffectOwner {
  readonly change: Change
  readonly collection: Collection
  readonly plan: Plan
  takeReferrersTurn(): Promise<void>
}

/** What a delete does about the documents that refer to its own. */
export interface Referrers {
  /** What `clear` would do. It writes nothing. */
  foresee(work: Pick<DeleteWork, 'change' | 'collection' | 'plan'>): Promise<DeleteEffect[]>
  /** Before the hooks, which so find none that a rule has dealt with. */
  clear(work: DeleteWork): Promise<Partial<WriteResult>>
  /** Once the document has gone, for those that have come meanwhile. */
  sweep(work: DeleteWork): Promise<void>
}

/** What is to be written, before the collection's own rules have had their say. */
export interface Plan extends Partial<Found> {
  grants: Grant[]
  rules: Rules
  action: ChangeAction
  operation?: string
  undoes?: ObjectId
  isSoftDelete?: true
  /** It undoes a replacement, and so needs the right to replace. */
  isReplacement?: boolean
  referrers?: Referrers
  /** A deleted document that is coming back byte for byte. */
  exact?: Snapshot
  /** What that document was when it was deleted, if `exact` is an earlier version. */
  lastVersion?: StoredDocument
  /** A dry run of an operation that checks all else, and calls no code. */
  isUncalled?: boolean
  secretsSent?: string[]
  /** What a constructor made the document from. */
  parameters?: JsonObject
  /** What the caller may read of the document that this one copies. */
  copied?: StoredDocument
  clashes?: Clash[]
  /** The change whose effects go back with it. If only a part of that goes back, they stay and are listed. */
  takesBack?: { changeId: ObjectId; isPartial?: boolean; hasNone?: boolean }
  /** Values that go back only if no hook moves them forward. `from` is what the hooks are shown. */
  unlessStamped?: Edit[]
  /** For a placeholder in Activity, where the action and the document do not give one. */
  title?: string
}

export const MOST_CLASHES = 1000

export interface LeftEffect {
  record: ChangeRecord
  reason: string
}

export interface WriteResult {
  outcome: 'created' | 'updated' | 'deleted' | 'unchanged'
  /** Absent in a dry run, and when nothing changed. */
  changeId?: string
  /** Whole and as stored: never for a reply. In a dry run, `after` is what would be stored. */
  before?: Snapshot
  after?: Snapshot
  secretsSent: string[]
  /** What a method returned. It may hold what the caller may not see. */
  returned?: Returned
  /** New pointers that lead nowhere, and were let through. */
  unmet?: Unmet[]
  /** What an undo has left as it is. */
  clashes?: Clash[]
  left?: LeftEffect[]
  /** What a delete does to its referrers, and how many of those its batch would have deleted anyway. */
  effects?: DeleteEffect[]
  takenAlong?: number
}

export function unchanged(before?: Snapshot, notes: Partial<WriteResult> = {}): WriteResult {
  return { outcome: 'unchanged', before, after: before, secretsSent: [], ...notes }
}
