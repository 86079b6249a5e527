import { createHmac, timingSafeEqual } from 'node:crypto'
import { BSON } from 'mongodb'
import { Refusal } from '../fields/refusal.ts'
import { bytesOf } from '../fields/stored.ts'
import type { SortKey } from './sort.ts'

/** Where a page starts. With none of `after`, `afterId` and `skip`, it starts at one end. */
export interface Position {
  /** The page is read from the far end, towards the first document. */
  backwards?: boolean
  /** The sort's values for the document before the page. */
  after?: unknown[]
  /** Stands for `after` where its values are too long for a URL. */
  afterId?: unknown
  /** That document seems to be in a run of equal values. It only chooses the quicker way to read on. */
  amongTies?: boolean
  skip?: number
}

const SIGNATURE_BYTES = 12
const MOST_BYTES = 1500

/** A cursor is signed for one collection and sort, so nothing that a caller makes up reaches a query. */
function signature(payload: Uint8Array, secret: string, collection: string, sort: SortKey[]): Buffer {
  const purpose = `cursor ${collection} ${sort.map(({ path, direction }) => direction + path).join(' ')}\0`
  return createHmac('sha256', secret).update(purpose).update(payload).digest().subarray(0, SIGNATURE_BYTES)
}

export function writeCursor(position: Position, secret: string, collection: string, sort: SortKey[]): string {
  let payload = bytesOf({ ...position })
  if (payload.length > MOST_BYTES)
    payload = bytesOf({ backwards: position.backwards, afterId: position.after?.at(-1) })
  return Buffer.concat([signature(payload, secret, collection, sort), payload]).toString('base64url')
}

export function readCursor(cursor: string, secret: string, collection: string, sort: SortKey[]): Position {
  if (cursor === 'last') return { backwards: true }
  const bytes = Buffer.from(cursor, 'base64url')
  const [signed, payload] = [bytes.subarray(0, SIGNATURE_BYTES), bytes.subarray(SIGNATURE_BYTES)]
  if (payload.length === 0 || !timingSafeEqual(signed, signature(payload, secret, collection, sort))) {
    throw new Refusal('bad_query', 'Query `cursor` is not valid for this collection and sort.')
  }
  return BSON.deserialize(payload, { bsonRegExp: true })
}
