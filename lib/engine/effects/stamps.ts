// A stamp is a value that moves forward with every save, such as a revision or a time of change.
// An undo is a save too: whoever follows a stamp would miss it if the stamp went back.
import { historyOf } from '../../../models/change.ts'
import { topFields } from '../../fields/members.ts'
import { numberLike, numberOf, sameValue, type StoredDocument } from '../../fields/bson/stored.ts'
import { isPlainObject, own, valueAt } from '../../fields/objects.ts'
import { applyEdits, isAddressable } from '../../fields/patches/edits.ts'
import type { DocumentShape } from '../../protocol/shape.ts'
import type { Store } from '../store.ts'

const STAMP_NAME =
  /^_*(v|rev|revision|version|(last|date)?_?(updated|changed|modified|edited|saved|touched)_?(at|on|date|time)?)$/i
const ISO_INSTANT = /^\d{4}-\d\d-\d\dT[\d:.]+Z$/
/** A hook reads the clock at most this long before its write is stored. */
const RECENT_MS = 60_000
const SAVES_ASKED = 50

/** For a document whose hooks cannot be asked. */
export function isNamedAsStamp(key: string): boolean {
  return STAMP_NAME.test(key)
}

function isTimeNear(value: unknown, at: Date): boolean {
  const time =
    typeof value === 'string' && ISO_INSTANT.test(value)
      ? Date.parse(value)
      : value instanceof Date
        ? value.getTime()
        : numberOf(value)
  return time !== undefined && Math.abs(at.getTime() - time) < RECENT_MS
}

/** The dotted paths that a write at this time has counted up by one, or set to the time. */
export function pathsMovedForward(before: unknown, after: StoredDocument, at: Date, prefix = ''): string[] {
  return Object.keys(after).flatMap((key) => {
    const [from, to] = [own(before, key), after[key]]
    if (from === to || Array.isArray(to) || !isAddressable(key)) return []
    if (isPlainObject(to)) return pathsMovedForward(from, to, at, `${prefix}${key}.`)
    const isCounted = numberOf(to) === (numberOf(from ?? 0) ?? NaN) + 1
    return isCounted || (isTimeNear(to, at) && !sameValue(from, to)) ? [prefix + key] : []
  })
}

/** What hooks have stamped on a save. `intended` is what a caller made of `shown`, or a method of the document. */
export function stampsOfSave(
  shape: DocumentShape,
  {
    before,
    shown,
    intended,
    after,
  }: Record<'before' | 'intended' | 'after', StoredDocument> & { shown?: StoredDocument },
): string[] | undefined {
  const stamps = pathsMovedForward(before, after, new Date()).filter((path) => {
    const keys = path.split('.')
    if (topFields(shape).some(({ name, readOnly }) => name === keys[0] && readOnly === 'system')) return false
    const wanted = valueAt(intended, keys)
    return !sameValue(wanted, valueAt(after, keys)) && (!shown || sameValue(wanted, valueAt(shown, keys)))
  })
  return stamps.length > 0 ? stamps : undefined
}

/** The paths that the latest saves of these documents have stamped. */
export async function stampsInHistory(
  { state }: Store,
  collection: string,
  ids: unknown[],
): Promise<string[]> {
  const latest = {
    projection: { stamps: 1 },
    sort: { documentId: -1, _id: -1 },
    limit: SAVES_ASKED * ids.length,
  } as const
  const records = await historyOf(state)
    .find({ collection, documentId: { $in: ids } }, latest)
    .toArray()
  return [...new Set(records.flatMap(({ stamps = [] }) => stamps))]
}

/** `document` with the values that `source` has at these paths. */
export function withValuesOf(
  source: StoredDocument,
  paths: string[],
  document: StoredDocument,
): StoredDocument {
  const edits = paths.map((path) => path.split('.')).map((path) => ({ path, to: valueAt(source, path) }))
  return applyEdits(
    document,
    edits.filter(({ path, to }) => !sameValue(valueAt(document, path), to)),
  )
}

/** The value that follows a stamp's present one. `written` is what a write at that time made of it. */
export function nextStamp(present: unknown, written: unknown, at: Date): unknown {
  if (!isTimeNear(written, at)) return numberLike((numberOf(present) ?? 0) + 1, present)
  const now = new Date()
  return written instanceof Date
    ? now
    : typeof written === 'string'
      ? now.toISOString()
      : numberLike(now.getTime(), written)
}
