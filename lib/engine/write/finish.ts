import { Binary } from 'mongodb'
import { historyOf, type BatchRecord, type ChangeRecord } from '../../../models/change.ts'
import { Refusal } from '../../errors.ts'
import { isDryRun } from '../change/change.ts'
import { entryFor } from '../commit/job.ts'
import { MOST_RECORD_BYTES } from '../commit/staged.ts'
import { withdrawRepeats } from '../effects/repeats.ts'
import { takeBackEffects, withdrawEffects } from '../effects/take-back.ts'
import type { WriteResult } from './request.ts'
import type { UnitOfWork } from './unit-of-work.ts'

/** Leaves one entry in history for all that was written, and says what that was. */
export async function finish(work: UnitOfWork): Promise<WriteResult> {
  const { change, plan } = work
  if (work.hasEffects || work.ownEffects.length > 0 || plan.takesBack) {
    await work.inOrder(async () => {
      if (!isDryRun(change)) {
        await mergeOwnEffects(work)
        await withdrawRepeats(work)
      } else if (work.hasEffects && !change.batchId) await withdraw(work)
      await takeBackEffects(work, 'after hooks')
      if (work.hasEffects && !isDryRun(change)) await keepEffectsListed(work)
    })
  }
  const { before, secretsSent = [], clashes } = plan
  const { current: after, entry, placeholder, left } = work
  const changeId = isDryRun(change) ? undefined : (entry ?? placeholder?._id)?.toHexString()
  const isWritten = work.isCommitted || changeId !== undefined
  const outcome = !isWritten
    ? 'unchanged'
    : (before && !after) || plan.isSoftDelete
      ? 'deleted'
      : after && !before
        ? 'created'
        : 'updated'
  return {
    outcome,
    changeId,
    before,
    after,
    secretsSent,
    clashes,
    returned: work.returned,
    unmet: work.unmet,
    left: left.size > 0 ? [...left.values()] : undefined,
  }
}

/** A write that is refused takes back what its hooks wrote. Gives the failure to report. */
export async function abandon(work: UnitOfWork, failure: unknown): Promise<unknown> {
  if (work.entry) return finish(work).then(() => failure)
  // The document may have been stored after all. The placeholder will say that the work was interrupted.
  if (!work.hasEffects || (failure instanceof Refusal && failure.code === 'unavailable')) return failure
  if (await work.inOrder(() => withdraw(work))) return failure
  if (!(failure instanceof Refusal)) return failure
  const { code, message, issues } = failure
  const rest = 'Some of what its hooks had written could not be taken back, and is listed in Activity.'
  return new Refusal(code, `${message} ${rest}`, { issues, cause: failure })
}

/** Takes back a delete that is stored already, with all its effects. Gives the failure to report. */
export async function retract(work: UnitOfWork, failure: unknown): Promise<unknown> {
  if (!(failure instanceof Refusal) || failure.code === 'unavailable') return failure
  const own = work.entry && { _id: work.entry, effectOf: { $exists: false } }
  if (own && !(await withdrawEffects(work.change.runtime, own)))
    return new Refusal('conflict', `It was deleted, and could not be put back. ${failure.message}`)
  work.entry = undefined
  await work.openEffects()
  return abandon(work, failure)
}

async function withdraw(work: UnitOfWork): Promise<boolean> {
  const isClean = await withdrawEffects(work.change.runtime, { batchId: work.id })
  await (isClean ? work.removePlaceholder() : closePlaceholder(work, 'interrupted'))
  return isClean
}

async function closePlaceholder(
  { change, placeholder }: UnitOfWork,
  state: BatchRecord['state'],
): Promise<void> {
  if (placeholder)
    await historyOf<BatchRecord>(change.runtime.store.state).updateOne(
      { _id: placeholder._id },
      { $set: { state } },
    )
}

/** A document that was written several times gets one entry, from its first version to its last. */
async function mergeOwnEffects(work: UnitOfWork): Promise<void> {
  const { ownEffects, plan, current } = work
  const size = (plan.before?.bytes.length ?? 0) + (current?.bytes.length ?? 0)
  if (ownEffects.length === 0 || size === 0 || size > MOST_RECORD_BYTES) return
  await storeEntry(work)
  await historyOf(work.change.runtime.store.state).deleteMany({ _id: { $in: ownEffects.splice(0) } })
}

/** Effects need an entry to be found by, even if the document itself has not changed. */
async function keepEffectsListed(work: UnitOfWork): Promise<void> {
  const history = historyOf(work.change.runtime.store.state)
  if (!work.entry && (await history.findOne({ batchId: work.id }, { projection: { _id: 1 } }))) {
    if (!work.current || work.current.bytes.length * 2 > MOST_RECORD_BYTES)
      return closePlaceholder(work, 'done')
    await storeEntry(work)
  }
  await work.removePlaceholder()
}

async function storeEntry(work: UnitOfWork): Promise<void> {
  const { change, collection, plan, current, stamps } = work
  const { before, operation, undoes, isSoftDelete } = plan
  const action = !current ? 'delete' : plan.action === 'delete' ? 'update' : plan.action
  const entry: ChangeRecord = {
    ...entryFor(change, collection, action, work.id),
    operation,
    undoes,
    isSoftDelete: current && isSoftDelete,
    isWatched: true,
    documentId: (before ?? current)?.document._id,
    before: before && new Binary(before.bytes),
    after: current && new Binary(current.bytes),
    stamps: stamps.size > 0 ? [...stamps] : undefined,
  }
  await historyOf(change.runtime.store.state).replaceOne({ _id: entry._id }, entry, {
    upsert: true,
    ignoreUndefined: true,
  })
  work.entry = entry._id
}
