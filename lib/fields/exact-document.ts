import { BSON } from 'mongodb'
import { own } from './objects.ts'
import { bytesOf, type Snapshot, type StoredDocument } from './stored.ts'

const DOCUMENT = 3
const ARRAY = 4

/**
 * A value that serializes to the snapshot's very bytes, or undefined for the deprecated BSON types that
 * the driver cannot write. JavaScript objects put integer keys first, so such documents become maps.
 */
export function exactDocument({
  bytes,
  document,
}: Snapshot): StoredDocument | Map<string, unknown> | undefined {
  if (Buffer.compare(bytesOf(document), bytes) === 0) return document
  const ordered = inStoredOrder(bytes, 0, document)
  return Buffer.compare(bytesOf(ordered), bytes) === 0 ? ordered : undefined
}

function inStoredOrder(bytes: Uint8Array, start: number, parsed: unknown): Map<string, unknown> {
  const members = new Map<string, unknown>()
  for (const [type, nameOffset, nameLength, offset] of BSON.onDemand.parseToElements(bytes, start)) {
    const key = Buffer.from(bytes.subarray(nameOffset, nameOffset + nameLength)).toString()
    const value = own(parsed, key)
    if (type === ARRAY) members.set(key, [...inStoredOrder(bytes, offset, value).values()])
    else if (type === DOCUMENT && !(value instanceof BSON.DBRef))
      members.set(key, inStoredOrder(bytes, offset, value))
    else members.set(key, value)
  }
  return members
}
