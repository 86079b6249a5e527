import { randomUUID } from 'node:crypto'
import { setTimeout as pause } from 'node:timers/promises'
import { locksOf } from '../../models/lock.ts'
import { Refusal } from '../errors.ts'
import { isDuplicateKey } from './database/failure.ts'
import type { Store } from './store.ts'

const LEASE_MS = 15_000
const PATIENCE_MS = 4000

/** Runs `work` while no other with this name runs, on any instance. After too long a wait, it refuses with `busy`. */
export async function withLease<Result>(
  { state }: Store,
  _id: string,
  busy: string,
  work: () => Promise<Result>,
): Promise<Result> {
  const locks = locksOf(state)
  const holder = randomUUID()
  const renewal = (): object => ({ $set: { holder, until: new Date(Date.now() + LEASE_MS) } })
  for (const deadline = Date.now() + PATIENCE_MS; ; await pause(10 + Math.random() * 30)) {
    try {
      await locks.updateOne({ _id, until: { $lt: new Date() } }, renewal(), { upsert: true })
      break
    } catch (error) {
      if (!isDuplicateKey(error)) throw error
      if (Date.now() > deadline) throw new Refusal('conflict', busy)
    }
  }
  // If the database is away the lease lapses, and the outcome of the work stands.
  const ignore = (): void => undefined
  const renew = (): void => void locks.updateOne({ _id, holder }, renewal()).catch(ignore)
  const timer = setInterval(renew, LEASE_MS / 5).unref()
  try {
    return await work()
  } finally {
    clearInterval(timer)
    await locks.deleteOne({ _id, holder }).catch(ignore)
  }
}
