import { invalid, Refusal } from '../../errors.ts'
import { bytesOf, sameValue, UnreadSnapshot, type StoredDocument } from '../../fields/bson/stored.ts'
import { joined, valueAt } from '../../fields/objects.ts'
import { applyEdits, editsBetween } from '../../fields/patches/edits.ts'
import { yieldIfBusy } from '../../fields/yield-if-busy.ts'
import { isDryRun } from '../change/change.ts'
import { serverCodeOf } from '../database/failure.ts'
import { VALIDATOR_REFUSED } from '../database/refusals.ts'
import { stampsOfSave } from '../effects/stamps.ts'
import { checkFiles, markSaved } from '../files/check.ts'
import { checkPointers } from '../references/check.ts'
import { createIfMissing } from '../storage.ts'
import type { UnitOfWork } from '../write/unit-of-work.ts'
import { checkRemoval, checkResult, mayBypassValidator } from './check-result.ts'
import { asDuplicateKey } from './duplicates.ts'
import { announceEvictions } from './evictions.ts'
import { committerOf } from './group.ts'
import { entryFor } from './job.ts'
import { stage } from './staged.ts'
import { refuseUnhashed } from './unhashed.ts'
import { validatorIssues } from './validator.ts'

/** One save, as the collection's rules see it. */
interface Versions {
  /** What they loaded, or saved last. */
  known?: StoredDocument
  /** What a method made of that, before the hooks ran. */
  asked?: StoredDocument
  /** Absent for a delete. */
  document?: StoredDocument
}

/** Stores the work's document, with its history. */
export async function commitDocument(work: UnitOfWork, versions: Versions): Promise<void> {
  const { change, collection, plan, current } = work
  const { operation, undoes, exact, isSoftDelete } = plan
  const document = documentToStore(work, versions)
  const before = current?.document
  if (sameValue(document, before)) return
  if (document) await checkResult(change, collection, plan, before, document)
  else if (before) await checkRemoval(change, collection, before)
  if (document)
    work.unmet = work.unmet.concat(await checkPointers(change, collection, plan, before, document))
  const files = document ? await checkFiles(work, before, document) : []
  await yieldIfBusy()
  if (document && 'save' in plan.rules)
    await refuseUnhashed(change, collection, plan.rules.save, before, document)
  if (isDryRun(change)) {
    work.current = document && { bytes: bytesOf(document), document }
    work.isCommitted = true
    return
  }

  await yieldIfBusy()
  await createIfMissing(collection)
  await change.attempt?.confirm()
  const { cap, shardKey, collation } = collection.storage
  const settleEvictions =
    cap && document && !current && (await announceEvictions(change, collection, document))
  // A delete is always recorded as one, so that the trash finds it. A hook's second save is an update.
  const action = !document ? 'delete' : work.entry ? 'update' : plan.action
  const stamps = stampsIn(work, versions)
  try {
    const entry = work.entry
      ? { ...work.effectEntry({ collection: collection.name }), action, stamps }
      : {
          ...entryFor(change, collection, action, work.id),
          operation,
          undoes,
          isSoftDelete,
          stamps,
          isWatched: work.isWatched,
        }
    const staged = stage(entry, shardKey, current, document, exact)
    // Under a collation, MongoDB takes `McDonald` for `mcdonald`, so its comparison of versions is not enough.
    if (collation) staged.expects = current?.bytes
    const bypassDocumentValidation = exact !== undefined && mayBypassValidator(change, collection)
    await committerOf(change.runtime.store, collection)({ collection, staged, bypassDocumentValidation })
    const bytes = staged.record.after?.buffer
    work.current =
      bytes &&
      document &&
      (current ? new UnreadSnapshot(bytes) : { bytes, document: joined({ _id: document._id }, document) })
    if (work.entry) work.ownEffects.push(entry._id)
    work.entry ??= entry._id
    work.isCommitted = true
    for (const path of stamps ?? []) work.stamps.add(path)
    await work.removePlaceholder()
    await markSaved(change, files)
  } catch (error) {
    const isInvalid = document && serverCodeOf(error) === VALIDATOR_REFUSED
    const issues = isInvalid ? await validatorIssues(change, collection, document, before) : []
    if (issues.length > 0) throw invalid(issues)
    throw (await asDuplicateKey(change, collection, error, document ?? {})) ?? error
  } finally {
    if (settleEvictions) await settleEvictions()
  }
}

function documentToStore(
  { plan, current, ownEffects }: UnitOfWork,
  { known, document }: Versions,
): StoredDocument | undefined {
  if (!document) return undefined
  const unstamped =
    plan.unlessStamped?.filter(({ path, from }) => sameValue(valueAt(document, path), from)) ?? []
  const result = applyEdits(document, unstamped)
  if (ownEffects.length === 0 || !known) return result
  if (!current) throw new Refusal('rejected', 'A hook has deleted the document that was being saved.')
  // A hook has written to this very document by a query, which the rules know nothing of.
  return applyEdits(current.document, editsBetween(known, result))
}

function stampsIn(
  { collection, plan: { rules } }: UnitOfWork,
  { known, asked, document }: Versions,
): string[] | undefined {
  const { shown, intended = asked } = 'save' in rules ? rules.save : {}
  return (
    known &&
    document &&
    intended &&
    stampsOfSave(collection.shape, { before: known, shown, intended, after: document })
  )
}
