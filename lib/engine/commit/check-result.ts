import { rowFilterOfAny } from '../../access/rows.ts'
import type { Collection } from '../../collections/collection.ts'
import { invalid, Refusal } from '../../errors.ts'
import { measure, unlimited } from '../../fields/size.ts'
import { bsonTypeOf, sameValue, type StoredDocument } from '../../fields/bson/stored.ts'
import type { Call } from '../call.ts'
import { isDryRun, type Change } from '../change/change.ts'
import { findDuplicate } from './duplicates.ts'
import { validatorIssues } from './validator.ts'
import { idIndex, uniqueRules } from '../indexes.ts'
import { matchesFilter } from '../match-filter.ts'
import { permit } from '../permit.ts'
import { collationOf } from '../storage.ts'
import { refuseIfReferred } from '../write/referrers/survey.ts'
import type { Plan } from '../write/request.ts'

export function mayBypassValidator({ runtime }: Call, { name, storage }: Collection): boolean {
  return storage.validator !== undefined && runtime.store.may('bypassDocumentValidation', name)
}

/** What MongoDB will not check by itself and, in a dry run, also what it would. */
export async function checkResult(
  change: Change,
  collection: Collection,
  { grants, rules: planned, exact, isSoftDelete, referrers }: Plan,
  before: StoredDocument | undefined,
  after: StoredDocument,
): Promise<void> {
  const isReturning = exact !== undefined
  const { _id } = after
  // Defaults and hooks can grow a document past what could be edited or undone.
  measure(after, { ...unlimited, values: change.runtime.limits.values }, 'document')
  if (before ? !sameValue(_id, before._id) : _id === undefined || Array.isArray(_id)) {
    throw invalid([{ path: '_id', message: before ? 'cannot be changed' : 'must be one value' }])
  }
  const { softDelete } = collection
  if (isSoftDelete && !softDelete?.isMarked(after))
    throw new Refusal('rejected', "The model's own code does not let this document be marked as deleted.")
  // An edit that sets the mark deletes as surely as a delete does.
  if (before && 'save' in planned && softDelete?.isMarked(after) && !softDelete.isMarked(before)) {
    permit(change, collection, 'delete')
    if (!referrers && !change.within) await refuseIfReferred(change, collection, before)
  }
  if (!isSoftDelete && grants.every(({ rows }) => rows)) {
    const rows = rowFilterOfAny(change, collection, grants)
    if (!(await matchesFilter(change, [after], rows, collationOf(collection)))[0])
      throw new Refusal('forbidden', 'This would put the document out of the reach of your role.')
  }
  if (!isDryRun(change) && (isReturning || !collection.indexes.some(({ unique }) => unique))) return

  const { built, unbuilt } = await uniqueRules(change.runtime.store, collection)
  const hasChosenId = 'save' in planned && planned.save.intended._id !== undefined
  const isIdAtStake = !before && (hasChosenId || !isRandomId(_id))
  const keptByDatabase = isIdAtStake && collection.storage.kind !== 'timeseries' ? [idIndex, ...built] : built
  const rules = [...(isDryRun(change) ? keptByDatabase : []), ...(isReturning ? [] : unbuilt)]
  const duplicate = await findDuplicate(change, collection, rules, before, after)
  if (duplicate) throw duplicate
  if (!isDryRun(change) || (isReturning && mayBypassValidator(change, collection))) return
  const issues = await validatorIssues(change, collection, after, before)
  if (issues.length > 0) throw invalid(issues)
}

/** A document that fails its collection's validator can be deleted, but not stored again by every database user. */
export async function checkRemoval(
  change: Change,
  collection: Collection,
  stored: StoredDocument,
): Promise<void> {
  if (change.irreversible || mayBypassValidator(change, collection)) return
  if ((await validatorIssues(change, collection, stored)).length === 0) return
  throw new Refusal(
    'irreversible',
    "This document could not be restored, because the database's validator refuses it as it is. Mend it first, or confirm that it is to be deleted for good (irreversible=true).",
  )
}

function isRandomId(id: unknown): boolean {
  return typeof id === 'string'
    ? /^[\da-f]{8}-[\da-f]{4}-4[\da-f-]{21}$/.test(id)
    : bsonTypeOf(id) === 'ObjectId'
}
