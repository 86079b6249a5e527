import { createHmac, timingSafeEqual } from 'node:crypto'
import { documentOf } from '../fields/bson/bson-reader.ts'
import { Refusal } from '../errors.ts'
import { bytesOf, numberOf } from '../fields/bson/stored.ts'
import type { SortKey } from './sort.ts'

/** Where a page starts: past a document where one can be named, and else by counting. */
export interface Position {
  /** The page is read from its far end, towards the first document. */
  backwards?: boolean
  /** How many documents come before this place. Counted from the end, it is -1 less how many follow. */
  skip: number
  /** The sort's values for a document that has been passed. */
  after?: unknown[]
  /** Stands for `after` where its values are too long for a URL. */
  afterId?: unknown
  /** How many more have been passed since that one. */
  passed?: number
  /** That document seems to be in a run of equal values. It only chooses the quicker way to read on. */
  amongTies?: boolean
  /** The locale that the text was sorted in. */
  locale?: string
}

export const END = -1

/** Where the pages beside one start. Undefined at either end. */
export type AdjacentPages = Record<'next' | 'previous', Position | undefined>

const SIGNATURE_BYTES = 12
const MOST_BYTES = 1500

/** A cursor is signed for one collection and sort, so nothing that a caller makes up reaches a query. */
function signature(payload: Uint8Array, secret: string, collection: string, sort: SortKey[]): Buffer {
  const purpose = `cursor ${collection} ${sort.map(({ path, direction }) => direction + path).join(' ')}\0`
  return createHmac('sha256', secret).update(purpose).update(payload).digest().subarray(0, SIGNATURE_BYTES)
}

export function writeCursor(position: Position, secret: string, collection: string, sort: SortKey[]): string {
  const { after, afterId, ...counted } = position
  const forms = [
    { ...counted, ...(after ? { after } : { afterId }) },
    { ...counted, afterId },
  ]
  const payload = forms.map(bytesOf).find(({ length }) => length <= MOST_BYTES) ?? bytesOf(counted)
  return Buffer.concat([signature(payload, secret, collection, sort), payload]).toString('base64url')
}

export function readCursor(cursor: string, secret: string, collection: string, sort: SortKey[]): Position {
  if (cursor === 'last') return { backwards: true, skip: END }
  const bytes = Buffer.from(cursor, 'base64url')
  const [signed, payload] = [bytes.subarray(0, SIGNATURE_BYTES), bytes.subarray(SIGNATURE_BYTES)]
  if (payload.length === 0 || !timingSafeEqual(signed, signature(payload, secret, collection, sort))) {
    throw new Refusal('bad_query', 'Query `cursor` is not valid for this collection and sort.')
  }
  const { skip, passed, ...rest } = documentOf(payload)
  return { ...rest, skip: numberOf(skip) ?? (rest.backwards ? END : 0), passed: numberOf(passed) }
}
