import type { Binary, Collection, IndexDescription, ObjectId } from 'mongodb'
import type { State } from './state.ts'

/** One try at a request that has an `Idempotency-Key`. Its `_id` is a keyed hash of the caller and the key. */
export interface AttemptRecord {
  _id: string
  /** The entries that it writes in history carry this, and sort after it. */
  attemptId: ObjectId
  /** It writes where history cannot tell whether it has. */
  isUntraceable: boolean
  /** By the database's clock. Renewed until it has its reply. */
  heartbeat: Date
  /** Encrypted: the reply's status and headers, and the end of its body. */
  reply?: { head: Binary; tail: Binary }
  expiresAt: Date
}

/** An earlier part of a large reply's body, encrypted. */
export interface ReplyChunk {
  _id: string
  bytes: Binary
  expiresAt: Date
}

export function attemptsOf<Record extends AttemptRecord | ReplyChunk = AttemptRecord>({
  db,
}: State): Collection<Record> {
  return db.collection<Record>('fieldbook_attempts')
}

export const attemptIndexes: IndexDescription[] = [
  { name: 'expiry', key: { expiresAt: 1 }, expireAfterSeconds: 0 },
]

export function inOneDay(): Date {
  return new Date(Date.now() + 24 * 3_600_000)
}
