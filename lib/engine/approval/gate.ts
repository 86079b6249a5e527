import type { RequestRecord } from '../../../models/request.ts'
import type { Collection } from '../../collections/collection.ts'
import { Refusal } from '../../errors.ts'
import { sameValue } from '../../fields/bson/stored.ts'
import type { DeleteEffect } from '../../protocol/deletion.ts'
import { isDryRun, type Change } from '../change/change.ts'
import type { Found, Plan, Planned, WriteRequest, WriteResult } from '../write/request.ts'
import { allowanceOf, allowanceOfEffect } from './allowance.ts'
import { RequestDraft, touchesOf } from './draft.ts'
import { Review } from './review.ts'
import { CHANGED, Stale, whyStale } from './stale.ts'
import { takenBackBy } from './taken-back.ts'

type CarryOut = (change: Change, plan: Plan) => Promise<WriteResult>

/** For a rehearsal of a batch that is known to wait: what takes each write. */
const drafts = new WeakMap<Review, RequestDraft>()

/** A method may pay out or send mail, so only one that the config calls harmless runs ahead of its approval. */
function uncalled(plan: Plan): Plan {
  const { rules } = plan
  return 'operation' in rules && !rules.operation.preview ? { ...plan, isUncalled: true } : plan
}

async function effectsOf(change: Change, collection: Collection, plan: Plan): Promise<DeleteEffect[]> {
  const effects = (await plan.referrers?.foresee({ change, collection, plan })) ?? []
  return effects.filter(({ action }) => action !== 'keep')
}

/** Carries out the plan of a caller who has rules of approval, or has it wait. */
export async function underReview(
  change: Change & { review: Review },
  collection: Collection,
  { command }: WriteRequest,
  found: Found | undefined,
  plan: Plan,
  carryOut: CarryOut,
): Promise<WriteResult> {
  const { review, within, batchId, mode } = change
  // A delete has answered for its referrers.
  if (mode === 'rollback' || (within && isDryRun(change))) return carryOut(change, plan)
  const effects = await effectsOf(change, collection, plan)
  const taken = await takenBackBy(change, plan)
  const documents = effects.reduce((sum, { count }) => sum + count, 1 + taken.documents)
  const allowance = Math.min(
    taken.allowance,
    await allowanceOf(change, collection, plan),
    ...effects.map((effect) => allowanceOfEffect(change, effect)),
  )
  const waits = documents > allowance

  async function rehearse(dryRun: Change, draft?: RequestDraft): Promise<WriteResult> {
    // The first writes of a batch do not know yet how many will follow.
    const mayWait = waits || review.isRehearsal || (batchId && allowance < Infinity)
    const asked = mayWait ? uncalled(plan) : plan
    const result = await carryOut(dryRun, asked)
    // Whether a guess matches a secret must not show.
    if (result.outcome === 'unchanged' && 'save' in plan.rules && !plan.secretsSent?.length) return result
    review.add(documents, allowance)
    if (command) await draft?.add({ command, plan, result, before: found?.before, takesBack: taken.guarded })
    return result
  }

  if (isDryRun(change)) return rehearse(change, drafts.get(review))
  if (!waits) return carryOut(change, plan)
  // Its batch or its delete was found free, and things have changed since.
  if (within || batchId || !command) throw new Refusal('forbidden', 'It needs approval. Send it by itself.')
  let result!: WriteResult
  await RequestDraft.file(change, collection, undefined, async (draft) => {
    result = await rehearse({ ...change, mode: 'dry-run' }, draft)
  })
  return result
}

/** Rehearses a batch, and has all of it wait if any of it must. */
export async function reviewBatch(
  change: Change,
  collection: Collection,
  heading: NonNullable<RequestRecord['batch']>,
  run: (dryRun: Change) => Promise<unknown>,
): Promise<void> {
  const review = new Review(true)
  await run({ ...change, mode: 'dry-run', review })
  if (!review.mustWait) return
  await RequestDraft.file(change, collection, heading, (draft) => {
    drafts.set(review, draft)
    return run({ ...change, mode: 'dry-run', review })
  })
  throw new Refusal('conflict', 'The documents changed while this was being checked. Try again.')
}

/** Lets an approved write through only if it still does what its approver was shown. */
export async function asApproved(
  change: Change & Required<Pick<Change, 'approval'>>,
  collection: Collection,
  { command }: WriteRequest,
  found: Found | undefined,
  plan: Planned,
): Promise<Planned> {
  const { step } = change.approval
  // The deletes of a batch were all checked a moment ago, and an earlier one may have edited this or taken it along.
  if (!step || change.within || (step.action === 'delete' && change.batchId && !isDryRun(change))) return plan
  const reason = whyStale(collection, step, found?.before.document)
  if (reason) throw new Stale(reason)
  if (!('rules' in plan)) {
    // A secret may have been set to what it was.
    if (step.isSequel || step.secretsSent.length > 0) return plan
    throw new Stale(CHANGED)
  }
  if (command && !step.isSequel && !sameValue(touchesOf(collection, command, plan), step.touches))
    throw new Stale(CHANGED)
  if (!sameValue(await effectsOf(change, collection, plan), step.effects ?? []))
    throw new Stale('Other documents refer to it now than when it was asked for.')
  return isDryRun(change) ? uncalled(plan) : plan
}
