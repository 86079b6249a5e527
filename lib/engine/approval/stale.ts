import type { StepRecord } from '../../../models/request.ts'
import type { Collection } from '../../collections/collection.ts'
import { Refusal } from '../../errors.ts'
import { sameValue, type StoredDocument } from '../../fields/bson/stored.ts'
import { valueAt } from '../../fields/objects.ts'
import { snapshotIn } from '../history/records.ts'

export const CHANGED = 'What it would change has been changed since it was asked for.'
export const ERASED = 'The history of one of its documents has been erased.'

/** A request can no longer be applied as it was shown. The message names no value, since its readers differ. */
export class Stale extends Refusal {
  constructor(reason: string) {
    super('conflict', reason)
  }
}

/** Why a step no longer fits its document as that is now. */
export function whyStale(
  { behaviour, title }: Collection,
  { before, touches, isSequel }: StepRecord,
  current: StoredDocument | undefined,
): string | undefined {
  const asked = snapshotIn(before)?.document
  if (isSequel || (!asked && !current)) return undefined
  if (!asked) return `Another ${title.toLowerCase()} has taken its id since it was asked for.`
  if (!current) return `The ${title.toLowerCase()} has been deleted, or is out of the asker's reach.`
  const [then, now] = [asked, current].map((version) => behaviour.open?.(version) ?? version)
  const isSame = (path: string[]): boolean => sameValue(valueAt(then, path), valueAt(now, path))
  return (touches ?? [[]]).every(isSame) ? undefined : CHANGED
}
