import { isDatabaseAway, serverCodeOf } from '../database/failure.ts'
import { batchJobs, type QueuedJob } from '../database/batch-jobs.ts'
import { idsMayRepeat } from '../indexes.ts'
import { perCollection, type Store } from '../store.ts'
import type { Group, Job } from './job.ts'
import { commitInSteps } from './standalone.ts'
import { commitTogether } from './transaction.ts'

const GROUP_WRITES = 500
const GROUP_BYTES = 4 * 1024 * 1024
/** As for a capped collection, which may have become one since we last asked. */
const NOT_IN_TRANSACTIONS = 263

type Waiters = QueuedJob<Job, void>[]

/** Waiting for the disk and the majority costs a group no more than it costs one write. */
export const committerOf = perCollection((store) =>
  batchJobs<Job, void>(store, {
    async run(all) {
      for (const bypasses of [false, true]) {
        const some = all.filter(({ job }) => job.bypassDocumentValidation === bypasses)
        if (some.length > 0) await commitAll(store, some)
      }
    },
    shareOf: ({ staged }) => Math.max(1 / (GROUP_WRITES + 0.5), staged.size / GROUP_BYTES),
    failsAll: isDatabaseAway,
    crowd: 64,
  }),
)

async function commitAll(store: Store, waiters: Waiters): Promise<void> {
  const { collection, bypassDocumentValidation } = (waiters[0] as Waiters[number]).job
  const writes = waiters.map(({ job }) => job.staged)
  const group = {
    collection,
    bypassDocumentValidation,
    writes,
    idsMayRepeat: idsMayRepeat(store, collection),
  }
  const { replicated, sharedState } = store
  if (!replicated || !sharedState || collection.storage.kind !== 'plain')
    return inSteps(store, group, waiters)
  try {
    await commitTogether(store, sharedState, group)
    for (const { resolve } of waiters) resolve()
  } catch (error) {
    if (isDatabaseAway(error)) throw error
    if (serverCodeOf(error) === NOT_IN_TRANSACTIONS) return inSteps(store, group, waiters)
    if (waiters.length === 1) return waiters[0]?.reject(error)
    // One write must not fail its neighbours, so halve the group until it stands alone.
    const half = Math.ceil(waiters.length / 2)
    await commitAll(store, waiters.slice(0, half))
    await commitAll(store, waiters.slice(half))
  }
}

async function inSteps(store: Store, group: Group, waiters: Waiters): Promise<void> {
  const failures = await commitInSteps(store, group)
  for (const { job, resolve, reject } of waiters) {
    if (failures.has(job.staged)) reject(failures.get(job.staged))
    else resolve()
  }
}
