import { isDatabaseAway, serverCodeOf } from '../database-failure.ts'
import { gather, type Waiting } from '../gather.ts'
import { perCollection, type Store } from '../store.ts'
import type { Staged } from './staged.ts'
import { commitInSteps } from './standalone.ts'
import { commitTogether } from './transaction.ts'

const GROUP_WRITES = 500
const GROUP_BYTES = 4 * 1024 * 1024
/** As for a capped collection. */
const NOT_IN_TRANSACTIONS = 263

/** Waiting for the disk and the majority costs a group no more than it costs one write. */
export const committerOf = perCollection((store, name) =>
  gather<Staged, void>(store, {
    run: (group) => (store.replicated ? inTransaction(store, name, group) : inSteps(store, name, group)),
    shareOf: ({ size }) => Math.max(1 / (GROUP_WRITES + 0.5), size / GROUP_BYTES),
    failsAll: isDatabaseAway,
    crowd: 64,
  }),
)

async function inTransaction(store: Store, name: string, group: Waiting<Staged, void>[]): Promise<void> {
  try {
    await commitTogether(
      store,
      name,
      group.map(({ job }) => job),
    )
    for (const { resolve } of group) resolve()
  } catch (error) {
    if (isDatabaseAway(error)) throw error
    if (serverCodeOf(error) === NOT_IN_TRANSACTIONS) return inSteps(store, name, group)
    if (group.length === 1) return group[0]?.reject(error)
    // One write must not fail its neighbours, so halve the group until it stands alone.
    const half = Math.ceil(group.length / 2)
    await inTransaction(store, name, group.slice(0, half))
    await inTransaction(store, name, group.slice(half))
  }
}

async function inSteps(store: Store, name: string, group: Waiting<Staged, void>[]): Promise<void> {
  const failures = await commitInSteps(
    store,
    name,
    group.map(({ job }) => job),
  )
  for (const { job, resolve, reject } of group) {
    if (failures.has(job)) reject(failures.get(job))
    else resolve()
  }
}
