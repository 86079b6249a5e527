import { accessLogOf } from '../../../models/access.ts'
import { firstChangeIdAt, historyOf } from '../../../models/change.ts'
import { requestsOf, stepsOf } from '../../../models/request.ts'
import { unlessUnauthorized } from '../../collections/storage.ts'
import type { Runtime } from '../call.ts'

const DAY_MS = 86_400_000

/** A sweep and not a TTL index, so that a change of the setting holds at once for what is already there. */
export async function sweepHistory({ store, limits }: Runtime): Promise<void> {
  if (limits.historyDays === 0) return
  const old = { $lt: firstChangeIdAt(Date.now() - limits.historyDays * DAY_MS) }
  // Requests first: without its history, one that was applied could pass for pending.
  await requestsOf(store.state).deleteMany({ _id: old }).catch(unlessUnauthorized)
  await stepsOf(store.state).deleteMany({ requestId: old }).catch(unlessUnauthorized)
  await historyOf(store.state).deleteMany({ _id: old })
  await accessLogOf(store.state).deleteMany({ _id: old }).catch(unlessUnauthorized)
}
