import type { Collection } from '../../collections/collection.ts'
import { keyOfId } from '../../fields/document-key.ts'
import { asApproved, underReview } from '../approval/gate.ts'
import { isDryRun, type Change } from '../change/change.ts'
import { WriteConflict } from '../commit/staged.ts'
import { explainFailure } from '../database/failure.ts'
import { takeBackEffects } from '../effects/take-back.ts'
import { emit, writtenBy } from '../events.ts'
import { abandon, finish, retract } from './finish.ts'
import { keyOfTarget, load, requireVersion } from './load.ts'
import { takeTurn } from './locks.ts'
import { unchanged, type Plan, type WriteRequest, type WriteResult } from './request.ts'
import { waitForRoom } from './room.ts'
import { runRules } from './rules.ts'
import { UnitOfWork } from './unit-of-work.ts'

const MOST_ATTEMPTS = 8

/** The one write path. It takes a document's writes in turn, and starts again after a lost race. */
export async function write(
  change: Change,
  collection: Collection,
  request: WriteRequest,
): Promise<WriteResult> {
  const { store, limits } = change.runtime
  const key = request.target === undefined ? undefined : keyOfTarget(collection, request.target)
  // A referrer's write has its delete's turn and room. Two deletes could otherwise wait for each other.
  const endTurn = key === undefined || change.within ? undefined : await takeTurn(store, collection, key)
  try {
    for (let attempt = 1; ; attempt++, request = { ...request, target: key }) {
      try {
        return await store.monitor.whileConnected(attemptWrite(change, collection, request))
      } catch (error) {
        if (attempt === MOST_ATTEMPTS || !mayRetry(error, request)) throw explainFailure(error, limits)
      }
    }
  } finally {
    endTurn?.()
  }
}

async function attemptWrite(
  change: Change,
  collection: Collection,
  request: WriteRequest,
): Promise<WriteResult> {
  const { requestId, ifFound, ifMissing } = request
  const found = await load(change, collection, request)
  if (found && requestId && collection.behaviour.hasSeen?.(found.before.document, requestId))
    return unchanged(found.before)
  requireVersion(change, collection, request, found?.before)
  const leaveRoom = change.within ? undefined : await waitForRoom(change, found?.before, request.holds)
  try {
    const { review, approval } = change
    let plan = (await (found ? ifFound?.(found) : ifMissing?.())) ?? unchanged(found?.before)
    if (approval) plan = await asApproved({ ...change, approval }, collection, request, found, plan)
    if (!('rules' in plan)) return plan
    const run = (change: Change, plan: Plan): Promise<WriteResult> =>
      carryOut(change, collection, plan, requestId)
    return await (review
      ? underReview({ ...change, review }, collection, request, found, plan, run)
      : run(change, plan))
  } finally {
    leaveRoom?.()
  }
}

async function carryOut(
  change: Change,
  collection: Collection,
  plan: Plan,
  requestId?: string,
): Promise<WriteResult> {
  if (plan.isUncalled) return unchanged(plan.before)
  const work = new UnitOfWork(change, collection, plan)
  try {
    let cleared: Partial<WriteResult> | undefined
    try {
      cleared = await plan.referrers?.clear(work)
      if (plan.takesBack) await takeBackEffects(work, 'before hooks')
      // The collection's rules validate, run its hooks, and have `commitDocument` store the result between them.
      await runRules(work, requestId)
    } catch (error) {
      throw await abandon(work, explainFailure(error, change.runtime.limits))
    }
    const result = { ...(await finish(work)), ...cleared }
    try {
      if (!isDryRun(change)) await plan.referrers?.sweep(work)
    } catch (error) {
      throw await retract(work, explainFailure(error, change.runtime.limits))
    }
    return result
  } finally {
    work.end()
    announce(work)
  }
}

/** By what history holds, since a write whose last hook has failed is stored all the same. */
function announce({ change, collection, plan, entry, placeholder, current }: UnitOfWork): void {
  const id = entry ?? placeholder?._id
  if (!id || change.batchId || change.within || isDryRun(change)) return
  const document = (plan.before ?? current)?.document
  emit(change.runtime, collection.name, () => ({
    type: 'change',
    ...writtenBy(change, id, plan.undoes),
    action: plan.action,
    operation: plan.operation,
    key: document && keyOfId(document._id, collection.idShape),
  }))
}

/** With a version, the next attempt ends in the right refusal before any work is done. */
function mayRetry(error: unknown, { repeatable = true, ifMatch = '*' }: WriteRequest): boolean {
  return error instanceof WriteConflict && (repeatable || ifMatch !== '*')
}
