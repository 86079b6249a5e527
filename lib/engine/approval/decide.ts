import { attemptsOf } from '../../../models/attempt.ts'
import { requestsOf, type RequestRecord } from '../../../models/request.ts'
import { isAdmin } from '../../access/role.ts'
import { Refusal } from '../../errors.ts'
import type { ApprovalRequest } from '../../protocol/approvals.ts'
import type { Caller } from '../../protocol/manifest.ts'
import { asCaller } from '../as-caller.ts'
import type { Call } from '../call.ts'
import { Attempt, findAttempt } from '../change/attempt.ts'
import type { Change } from '../change/change.ts'
import { actorOf } from '../commit/job.ts'
import { aheadOfNextStep } from '../commit/write-concerns.ts'
import { refuseIfReadOnly } from '../permit.ts'
import { scrubbed } from '../scrub.ts'
import { Blocked } from '../write/referrers/blocked.ts'
import { isAsker, isOwn, stepPages, versionsOf } from './access.ts'
import { Application } from './apply.ts'
import { appliedSteps, conclude, settled, type Outcome } from './outcome.ts'
import { describeRequest, findRequest, type SeenRequest } from './read.ts'
import { Stale } from './stale.ts'

/** The asker as they are now, or nothing if their account or key is gone. */
export type FindCaller = (asker: Caller) => Promise<Caller | undefined>

const NOT_ALLOWED = 'The person who asked may no longer make this change.'

function refuseUnlessPending({ state, reason }: RequestRecord): void {
  if (state !== 'pending')
    throw new Refusal(
      'conflict',
      `This request is ${state === 'stale' ? `stale. ${reason}` : `already ${state}.`}`,
    )
}

/** One decision at a time, on any instance. The hold of a server that has died lapses. */
async function hold({ runtime: { store } }: Call, { _id }: RequestRecord): Promise<Attempt> {
  const key = `request ${_id.toHexString()}`
  const { hasLapsed, attemptId, heartbeat } = (await findAttempt(store, key)) ?? {}
  if (hasLapsed) await attemptsOf(store.state).deleteOne({ _id: key, attemptId, heartbeat })
  const attempt = await Attempt.begin(store, key, false)
  if (!attempt) throw new Refusal('conflict', 'Someone is deciding this request just now.')
  return attempt
}

async function decide(
  call: Call,
  found: SeenRequest,
  outcomeOf: (request: RequestRecord, attempt: Attempt) => Promise<Outcome>,
): Promise<ApprovalRequest> {
  const { store } = call.runtime
  refuseUnlessPending(found.request)
  const attempt = await hold(call, found.request)
  try {
    const latest = await requestsOf(store.state).findOne({ _id: found.request._id })
    const request = await settled(call.runtime, latest ?? found.request)
    refuseUnlessPending(request)
    const outcome = await outcomeOf(request, attempt)
    const appliedSoFar = outcome.state === 'applied' ? undefined : request.appliedSoFar
    const ended = await conclude(call.runtime, request, { ...outcome, appliedSoFar })
    if (ended.state === 'stale') refuseUnlessPending(ended)
    return await describeRequest(call, { ...found, request: ended })
  } finally {
    attempt.end()
    await attempt.release()
  }
}

async function findToDecide(call: Call, id: string): Promise<SeenRequest> {
  const found = await findRequest(call, id)
  if (isOwn(call, found.request))
    throw new Refusal('forbidden', 'Nobody decides their own request, or one made with an API key of theirs.')
  let { mayApprove } = found
  for await (const page of stepPages(call, found.request, { from: found.steps.length }))
    mayApprove &&= (await found.judge.judge(page)).every((one) => one.mayApprove)
  if (!mayApprove) throw new Refusal('forbidden', 'Your role may not decide this request.')
  refuseIfReadOnly(call)
  return found
}

const decisionBy = ({ caller }: Call, note?: string): NonNullable<RequestRecord['decision']> => ({
  by: actorOf(caller),
  at: new Date(),
  note,
})

export async function rejectRequest(call: Call, id: string, note?: string): Promise<ApprovalRequest> {
  const decision = decisionBy(call, note)
  return decide(call, await findToDecide(call, id), async () => ({ state: 'rejected', decision }))
}

export async function withdrawRequest(call: Call, id: string): Promise<void> {
  const found = await findRequest(call, id)
  if (!isAsker(call, found.request))
    throw new Refusal('forbidden', 'Only the person who asked may withdraw a request.')
  await decide(call, found, async () => ({ state: 'withdrawn', decision: decisionBy(call) }))
}

export async function approveRequest(
  call: Call,
  id: string,
  note: string | undefined,
  findCaller: FindCaller,
): Promise<ApprovalRequest> {
  const { runtime } = call
  const { store } = runtime
  const found = await findToDecide(call, id)
  const { collection } = found.judge
  return decide(call, found, async (request, attempt) => {
    const { _id, asker, via, irreversible } = request
    const caller = request.isVouchedFor ? asker : await findCaller(asker)
    if (!caller) return { state: 'stale', reason: NOT_ALLOWED }
    const applied = new Set((await appliedSteps(store, request)).keys())
    const approving = { by: actorOf(call.caller), note }
    // From here on, no reader takes a document that this changes for a sign that the request is stale.
    const marked = await requestsOf(store.state).updateOne(
      { _id, state: 'pending' },
      { $set: { approving } },
      { ignoreUndefined: true, ...aheadOfNextStep(store) },
    )
    if (marked.matchedCount === 0) throw new Refusal('conflict', 'This request has just gone stale.')
    const asking = { runtime, caller, via, request: call.request }
    const approval = { requestId: _id, ...approving }
    const change = {
      ...asking,
      mode: 'apply',
      note: request.note,
      irreversible,
      attempt,
      approval,
    } satisfies Change
    const application = new Application(change, collection, request, applied)
    try {
      const outcome = await asCaller(change, () => application.check().then(() => application.run()))
      return { ...outcome, decision: decisionBy(call, note) }
    } catch (error) {
      if (!(error instanceof Refusal)) throw error
      if (error instanceof Stale) return { state: 'stale', reason: error.message }
      if (error.status === 401 || error.status === 403) return { state: 'stale', reason: NOT_ALLOWED }
      if (error.status === 404)
        return { state: 'stale', reason: 'Something that it needs is gone, or is out of the asker’s reach.' }
      if (error.code === 'not_applicable')
        return { state: 'stale', reason: 'The operation no longer applies.' }
      // It stays pending: a service may be back soon, or a duplicate mended.
      if (error.code === 'unavailable') throw error
      if ((await appliedSteps(store, { ...request, approving })).size === 0) {
        await attempt.confirm()
        await requestsOf(store.state).updateOne({ _id }, { $unset: { approving: 1 } })
      }
      throw forApprover(call, found, error)
    }
  })
}

/** The refusal was worded for the asker, who may see more. Only what is about the one known document can be masked. */
function forApprover({ caller }: Call, { request, steps: [only] }: SeenRequest, refusal: Refusal): Refusal {
  if (isAdmin(caller)) return refusal
  if (!request.batch && only?.view && !(refusal instanceof Blocked))
    return scrubbed(refusal, only.view, [...versionsOf(only.step), ...(only.current ? [only.current] : [])])
  return new Refusal(
    'conflict',
    'It cannot be applied as things stand. An admin who approves it is told why.',
  )
}
