import { isContainer, isPlainObject, keysOfAll, own, withValueAt } from './objects.ts'
import { identityOf, sameValue, type StoredDocument } from './stored.ts'

/** One value that differs between two versions. Undefined stands for missing. */
export interface Edit {
  path: string[]
  from: unknown
  to: unknown
}

/** Whether two lists hold the same items in the same places, as far as their lengths, ids and contents tell. */
export function areAligned(a: unknown, b: unknown): a is unknown[] {
  if (!Array.isArray(a) || !Array.isArray(b) || a.length !== b.length) return false
  const changed = [...a.keys()].filter((index) => !sameValue(a[index], b[index]))
  if (changed.some((index) => !sameValue(own(a[index], '_id'), own(b[index], '_id')))) return false
  // An item without an id has moved when it turns up, changed in no way, in another place.
  const [before = [], after] = [a, b].map((list) =>
    changed.flatMap((index) => (isContainer(list[index]) ? [identityOf(list[index])] : [])),
  )
  const arrived = new Set(after)
  return !before.some((identity) => arrived.has(identity))
}

/** The smallest values that differ. `canEnter` may keep an object whole because of one of its keys. */
export function editsBetween(
  from: unknown,
  to: unknown,
  canEnter: (key: string) => boolean = () => true,
  path: string[] = [],
): Edit[] {
  if (sameValue(from, to)) return []
  let keys: string[] | undefined
  if (isPlainObject(from) && isPlainObject(to)) keys = keysOfAll(from, to)
  else if (areAligned(from, to)) keys = Object.keys(from)
  const changed = keys?.filter((key) => !sameValue(own(from, key), own(to, key)))
  if (!changed?.length || !changed.every(canEnter)) return [{ path, from, to }]
  return changed.flatMap((key) => editsBetween(own(from, key), own(to, key), canEnter, [...path, key]))
}

export function applyEdits(document: StoredDocument, edits: Pick<Edit, 'path' | 'to'>[]): StoredDocument {
  const copies = new Set<unknown>()
  return edits.reduce((result, { path, to }) => withValueAt(result, path, to, copies), document)
}

/** Whether a key can stand in a dotted path. */
export function isAddressable(key: string): boolean {
  return key !== '' && !key.includes('.') && !key.startsWith('$') && key !== '__proto__'
}
