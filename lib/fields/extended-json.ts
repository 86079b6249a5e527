import { BSON } from 'mongodb'
import type { Json, JsonObject } from '../protocol/json.ts'
import { isPlainObject, put } from './objects.ts'
import { numberOf } from './stored.ts'

const wrapperKeys = new Set(
  'oid date numberInt numberLong numberDouble numberDecimal binary uuid regularExpression timestamp minKey maxKey symbol code'
    .split(' ')
    .map((name) => `$${name}`),
)

/** Relaxed Extended JSON, except that an Int64 too large for a number keeps every digit. */
export function toExtendedJson(value: unknown): Json {
  if (value === null || value === undefined) return null
  if (typeof value === 'string' || typeof value === 'boolean') return value
  if (Array.isArray(value)) return value.map(toExtendedJson)
  if (isPlainObject(value)) {
    const result: JsonObject = {}
    for (const key of Object.keys(value)) put(result, key, toExtendedJson(value[key]))
    return result
  }
  const number = numberOf(value)
  if (number !== undefined && Number.isFinite(number)) return number
  if (value instanceof Date && !Number.isNaN(value.getTime())) return { $date: value.toISOString() }
  return BSON.EJSON.serialize(value, { relaxed: false })
}

/** Whether this is one BSON value in Extended JSON, such as `{ "$oid": … }`. */
export function isWrapped(wire: unknown): wire is JsonObject {
  if (!isPlainObject(wire)) return false
  const keys = Object.keys(wire)
  return keys.length === 1 && wrapperKeys.has(keys[0] ?? '')
}

/** The BSON value in a wrapper, or undefined when it is malformed. */
export function unwrap(wire: JsonObject): unknown {
  try {
    const value: unknown = BSON.EJSON.deserialize(wire, { relaxed: false })
    if (isPlainObject(value) || (value instanceof Date && Number.isNaN(value.getTime()))) return undefined
    BSON.serialize({ value })
    return readsBack(wire, value) ? value : undefined
  } catch {
    return undefined
  }
}

/** BSON turns digits that are malformed or out of range into some other number without a word. */
function readsBack(wire: JsonObject, value: unknown): boolean {
  const integer = wire.$numberInt ?? wire.$numberLong
  if (integer !== undefined) return String(value) === String(integer)
  return wire.$numberDouble === undefined || Object.is(numberOf(value), Number(wire.$numberDouble))
}
