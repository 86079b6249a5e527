import type { ObjectId } from 'mongodb'
import type { Approval } from '../../../models/change.ts'
import type { StepRecord } from '../../../models/request.ts'
import { Refusal } from '../../errors.ts'
import type { Snapshot } from '../../fields/bson/stored.ts'
import { MOST_NOTE_CHARACTERS } from '../../protocol/note.ts'
import { Review } from '../approval/review.ts'
import type { Call } from '../call.ts'
import type { Pointer } from '../references/pointers.ts'
import type { Attempt } from './attempt.ts'

/**
 * - `dry-run` validates and reports. It runs no save hook, and stores nothing.
 * - `prepare` is a dry run that takes a hookless save to its end, so that its result can be stored later.
 * - `rollback` takes back a batch that has failed. What that created, it may remove without the right to delete.
 */
export type Mode = 'apply' | 'dry-run' | 'prepare' | 'rollback'

/** A unit of work, as the writes that are its effects know it. */
export interface EffectOwner {
  readonly id: ObjectId
  readonly current: Snapshot | undefined
  openEffects(): Promise<void>
  isAbout(place: { collection: string }, documentId: unknown): boolean
  noteOwnEffect(entryId: ObjectId, after: Uint8Array | undefined): void
}

/** A call that writes, and stands for all that its request writes. Every engine function that writes takes one. */
export interface Change extends Call {
  mode: Mode
  /** Why it is made. History keeps it. */
  note?: string
  /** The caller has confirmed a delete that cannot be undone. */
  irreversible?: boolean
  /** The entry of the import or bulk change that it is. */
  batchId?: ObjectId
  /** Its hold on its idempotency key, if it has one. */
  attempt?: Attempt
  /** Of an import: whether it wants to hear of pointers without a rule, and whether one of its rows may be a pointer's target. */
  file?: { warns: boolean; mayMeet(pointer: Pointer): boolean }
  /** The delete whose referrers it writes. All that it writes is an effect of that one. */
  within?: EffectOwner
  /** Present where the caller has writes that wait for approval. */
  review?: Review
  /** The request that it applies, and the step of that. */
  approval?: Omit<Approval, 'step'> & { step?: StepRecord }
}

interface ChangeOptions extends Pick<Change, 'irreversible' | 'note' | 'attempt'> {
  dryRun?: boolean
}

export function beginChange(
  call: Call,
  { dryRun, irreversible, attempt, ...given }: ChangeOptions = {},
): Change {
  const note = given.note?.trim() || undefined
  if (note && note.length > MOST_NOTE_CHARACTERS)
    throw new Refusal('bad_request', `A change's note may have ${MOST_NOTE_CHARACTERS} characters at most.`)
  return {
    ...call,
    mode: dryRun ? 'dry-run' : 'apply',
    irreversible,
    note,
    attempt,
    review: Review.for(call),
  }
}

export function isDryRun({ mode }: Change): boolean {
  return mode === 'dry-run' || mode === 'prepare'
}
