import { historyOf, type ChangeRecord } from '../../../models/change.ts'
import { requestsOf, stepsOf, type RequestRecord } from '../../../models/request.ts'
import type { Runtime } from '../call.ts'
import { actorOf } from '../commit/job.ts'
import { settlePending } from '../commit/pending.ts'
import { emit } from '../events.ts'
import { notPending } from '../history/records.ts'
import type { Store } from '../store.ts'
import { ERASED } from './stale.ts'

export type Outcome = { state: Exclude<RequestRecord['state'], 'pending'> } & Partial<
  Pick<RequestRecord, 'decision' | 'reason' | 'changeId' | 'summary' | 'appliedSoFar'>
>

/** Ends a request, if it is still as it was read. Gives it as it then is. */
export async function conclude(
  runtime: Runtime,
  request: RequestRecord,
  outcome: Outcome,
  unless: object = {},
): Promise<RequestRecord> {
  const { state } = runtime.store
  const { _id, collection, asker } = request
  const options = { ignoreUndefined: true }
  const was = await requestsOf(state).findOneAndUpdate({ _id, ...unless }, { $set: outcome }, options)
  // A reader may have found it applied a moment before its approver says so.
  if (was && was.state !== outcome.state)
    emit(runtime, collection, () => ({
      type: 'decision',
      requestId: _id.toHexString(),
      state: outcome.state,
      askedBy: actorOf(asker),
      actor: outcome.decision?.by,
      changeId: outcome.changeId,
    }))
  const after = { $cond: ['$blank', { $ifNull: ['$before', '$blank'] }, '$after'] }
  if (was) await stepsOf(state).updateMany({ requestId: _id }, [{ $set: { after } }, { $unset: 'command' }])
  return (await requestsOf(state).findOne({ _id })) ?? request
}

type Applied = Pick<ChangeRecord, '_id' | 'batchId'>

/** A write is stored together with its entry, so history alone knows for sure which steps have been applied. */
export async function appliedSteps(store: Store, request: RequestRecord): Promise<Map<number, Applied>> {
  if (!request.approving) return new Map()
  await settlePending(store)
  const entries = historyOf(store.state).find(
    {
      'approval.requestId': request._id,
      documentId: { $exists: true },
      effectOf: { $exists: false },
      ...notPending,
    },
    { projection: { batchId: 1, 'approval.step': 1 } },
  )
  const applied = new Map<number, Applied>()
  for await (const { approval, ...entry } of entries)
    if (approval?.step !== undefined) applied.set(approval.step, entry)
  return applied
}

/** A request as it really stands. Its server may have stopped between the last write and saying so. */
export async function settled(runtime: Runtime, request: RequestRecord): Promise<RequestRecord> {
  const { state, approving, total } = request
  if (state !== 'pending' || !approving) return request
  const applied = await appliedSteps(runtime.store, request)
  const last = [...applied.values()].at(-1)
  if (!last || applied.size < total) return { ...request, appliedSoFar: applied.size || undefined }
  const decision = { ...approving, at: last._id.getTimestamp() }
  const changeId = (last.batchId ?? last._id).toHexString()
  return conclude(runtime, request, { state: 'applied', decision, changeId }, { state: 'pending' })
}

/** For a document whose history is erased. A batch keeps its other documents, and can no longer be applied. */
export async function eraseRequests(runtime: Runtime, collection: string, key: string): Promise<void> {
  const { state } = runtime.store
  const _id = { $in: await stepsOf(state).distinct('requestId', { collection, key }) }
  await requestsOf(state).deleteMany({ _id, batch: { $exists: false } })
  for await (const request of requestsOf(state).find({ _id, state: 'pending' }))
    await conclude(runtime, request, { state: 'stale', reason: ERASED }, { state: 'pending' })
  await stepsOf(state).deleteMany({ collection, key })
}
