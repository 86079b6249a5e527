import type { Decoding } from '../kind.ts'

/** Whether a key that the caller made up can be stored. Reports it when not. */
export function allowsNewKey(key: string, decoding: Decoding): boolean {
  if (!key.startsWith('$') && !key.includes('\0') && key !== '__proto__' && key !== '_bsontype') return true
  decoding.report(key, 'is not allowed as a key')
  return false
}
