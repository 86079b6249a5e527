import { nextChangeId } from '../../../models/change.ts'
import type { Collection } from '../../collections/collection.ts'
import type { Actor, ChangeAction } from '../../protocol/history.ts'
import type { Caller } from '../../protocol/manifest.ts'
import type { Change } from '../change/change.ts'
import type { Entry, Staged } from './staged.ts'

/** A write that waits for its commit. */
export interface Job {
  collection: Collection
  staged: Staged
  /** For a deleted document that comes back as it was, whatever the collection's validator says of it. */
  bypassDocumentValidation: boolean
}

/** Writes that are sent together. */
export interface Group extends Omit<Job, 'staged'> {
  writes: Staged[]
  idsMayRepeat: boolean
}

export function actorOf({ id, name, kind, isAgent }: Caller): Actor {
  return { id, name, kind, ...(isAgent && { isAgent }) }
}

/** What every entry in history says: who wrote, how and when. */
export function entryFor(
  { caller, via, batchId, note, attempt, within, approval }: Change,
  { name }: Pick<Collection, 'name'>,
  action: ChangeAction,
  _id = nextChangeId(),
): Entry {
  const actor = actorOf(caller)
  const entry = { _id, collection: name, action, actor, via, at: new Date(), attemptId: attempt?.id }
  if (!within)
    return { ...entry, batchId, note, approval: approval && { ...approval, step: approval.step?.number } }
  return { ...entry, batchId: within.id, effectOf: batchId ?? within.id, isOnReferrer: true }
}
