import type { Collection } from 'mongodb'
import type { State } from './state.ts'

/** A lease that one request holds across every instance. It lapses if its holder dies. */
export interface Lock {
  _id: string
  holder: string
  until: Date
}

export const LOCKS = 'fieldbook_locks'

export function locksOf({ db }: State): Collection<Lock> {
  return db.collection<Lock>(LOCKS)
}

const NAMESPACE_EXISTS = 48

export async function createLocks({ db }: State): Promise<void> {
  await db.createCollection(LOCKS).catch((error: { code?: unknown }) => {
    if (error.code !== NAMESPACE_EXISTS) throw error
  })
}
