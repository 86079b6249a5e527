import { BSON } from 'mongodb'
import { isPlainObject, own } from './objects.ts'
import { bytesOf, type Snapshot, type StoredDocument } from './stored.ts'

const DOCUMENT = 3
const ARRAY = 4

const storedOrders = new WeakMap<object, string[]>()

/**
 * A value that serializes to the snapshot's very bytes, or undefined for the deprecated BSON types that
 * the driver cannot write. JavaScript objects put integer keys first, so such documents become maps.
 */
export function exactDocument({ bytes, document }: Snapshot): StoredDocument | undefined {
  if (Buffer.compare(bytesOf(document), bytes) === 0) return document
  noteOrders(bytes, 0, document)
  const ordered = inStoredOrder(document, undefined) as StoredDocument
  return Buffer.compare(bytesOf(ordered), bytes) === 0 ? ordered : undefined
}

/** A value to write, with its keys in the order that `exactDocument` found for it or for what it replaces. */
export function inStoredOrder(value: unknown, previous: unknown): unknown {
  if (Array.isArray(value))
    return value.map((item, index) => inStoredOrder(item, own(previous, String(index))))
  if (!isPlainObject(value)) return value
  const order = storedOrders.get(value) ?? (isPlainObject(previous) ? storedOrders.get(previous) : undefined)
  const keys = [...new Set([...(order ?? []), ...Object.keys(value)])].filter((key) =>
    Object.hasOwn(value, key),
  )
  const entries = keys.map((key) => [key, inStoredOrder(value[key], own(previous, key))] as const)
  return order ? new Map(entries) : Object.fromEntries(entries)
}

function noteOrders(bytes: Uint8Array, start: number, parsed: unknown): void {
  const keys: string[] = []
  for (const [type, nameOffset, nameLength, offset] of BSON.onDemand.parseToElements(bytes, start)) {
    const key = Buffer.from(bytes.subarray(nameOffset, nameOffset + nameLength)).toString()
    keys.push(key)
    if (type === ARRAY || type === DOCUMENT) noteOrders(bytes, offset, own(parsed, key))
  }
  if (isPlainObject(parsed)) storedOrders.set(parsed, keys)
}
