import { writingView } from '../../access/view.ts'
import type { Collection } from '../../collections/collection.ts'
import { invalid } from '../../errors.ts'
import type { StoredDocument } from '../../fields/bson/stored.ts'
import type { JsonObject } from '../../protocol/json.ts'
import type { ReferenceShape } from '../../protocol/shape.ts'
import type { Change } from '../change/change.ts'
import { matchesFilter } from '../match-filter.ts'
import { collationOf } from '../storage.ts'
import type { Plan } from '../write/request.ts'
import { bothIdForms, keyShapesOf, mixesIdForms } from './id-forms.ts'
import { hasRule, newPointers, referencesIn, type Pointer, type Unmet } from './pointers.ts'
import { isInTrash, returnsWith } from './returning.ts'
import { identitiesAt, targetFinder } from './target-finder.ts'

/**
 * Refuses a new pointer that breaks its reference's rule. Gives the unmet ones that may pass: those without a rule,
 * which only a dry run looks at, and those that another row of the same file may meet.
 */
export async function checkPointers(
  change: Change,
  collection: Collection,
  plan: Plan,
  before: StoredDocument | undefined,
  after: StoredDocument,
): Promise<Unmet[]> {
  const { mode, batchId, file } = change
  const warns = file ? file.warns : mode === 'dry-run' && !batchId
  const isWanted = (shape: ReferenceShape): boolean => warns || hasRule(shape)
  if (mode === 'rollback' || !referencesIn(collection.shape).some(isWanted)) return []
  // What becomes of a hidden field must not decide the reply.
  const { shape } = writingView(collection, plan.grants, plan.action === 'replace')
  const isMarked = collection.softDelete?.isMarked
  const standing = before && isMarked?.(before) && !isMarked(after) ? undefined : before
  const judged = await Promise.all(
    newPointers(change, shape, isWanted, standing, after).map(async (pointer) => {
      const message = await faultOf(change, plan, pointer, {
        isNew: !standing,
        itself: pointer.target === collection ? after : undefined,
      })
      return message ? [{ ...pointer, message }] : []
    }),
  )
  const unmet = judged.flat()
  const broken = unmet.filter((pointer) => hasRule(pointer.shape) && !file?.mayMeet(pointer))
  if (broken.length > 0) throw invalid(broken.map(({ path, message }) => ({ path, message })))
  return unmet
}

/** The answer follows only from what the caller may see. `itself` is the document, where it could be its own target. */
async function faultOf(
  change: Change,
  { action, undoes }: Plan,
  pointer: Pointer,
  { isNew, itself }: { isNew: boolean; itself?: StoredDocument },
): Promise<string | undefined> {
  const { shape, target, field, value, identity } = pointer
  const foreignField = shape.foreignField ?? '_id'
  const isGoingBack = action === 'undo' || action === 'restore'
  // What returns just as it was may lie outside `where`, as it would if it had stayed.
  const where = action === 'undo' || (isGoingBack && isNew) ? undefined : shape.where
  const finder = await targetFinder(change, target, foreignField, where)
  const seesAll = finder?.plan.grants.some(({ rows }) => !rows)
  // A value that the caller did not choose gets the benefit of the doubt.
  if (!seesAll && (isGoingBack || field.readOnly === 'system')) return undefined
  if (!finder)
    return hasRule(shape)
      ? `cannot be set, because you may not look it up in ${target.pluralTitle}`
      : undefined

  const forms = mixesIdForms([shape], keyShapesOf(target, foreignField)) ? bothIdForms(value) : [value]
  async function isAmong(narrowed?: JsonObject): Promise<boolean> {
    const among = await targetFinder(change, target, foreignField, narrowed)
    if (!among || !itself || !identitiesAt(itself, foreignField).includes(identity))
      return (await Promise.all(forms.map(async (form) => among?.has(form)))).includes(true)
    return (await matchesFilter(change, [itself], among.plan.filter, collationOf(target)))[0] === true
  }
  if (await isAmong(where)) return undefined
  if (undoes && (await returnsWith(change, undoes, pointer))) return undefined
  // A deleted document waits only for a target that can be brought back, or it would be lost for good.
  if (isGoingBack && isNew && !(await isInTrash(change, pointer))) return undefined
  if (where && (await isAmong()))
    return `points at one of the ${target.pluralTitle} that may not be chosen here`
  return `points at nothing ${seesAll ? '' : 'that you can see '}in ${target.pluralTitle}`
}
