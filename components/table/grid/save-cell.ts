import { isObject, memberOf, pointerTo, sameJson, type Value, valueAt } from '@/components/fields/json'
import { ApiError, apiReply } from '@/lib/client/requests/api'
import type { PatchStep } from '@/lib/protocol/json'
import type { ItemReply } from '@/lib/protocol/replies'

export interface CellChange {
  /** What the person saw in the cell. */
  from: Value
  to: Value
}

/** `theirs`: someone else has changed the same value, and nothing was written. */
export type CellOutcome = { changeId: string | null } | { theirs: Value }

const ATTEMPTS = 3

/** Sets one value, making the objects on the way to it where they are missing. */
export function stepTo(holder: Value, [key = '', ...rest]: string[], value: Value, pointer = ''): PatchStep {
  const path = pointerTo(pointer, key)
  const member = memberOf(holder, key)
  if (rest.length > 0 && isObject(member)) return stepTo(member, rest, value, path)
  if (value === undefined) return { op: 'remove', path }
  return { op: 'add', path, value: rest.reduceRight((inner, outer) => ({ [outer]: inner }), value) }
}

/** A row may be minutes old, so the write starts from the document as it is now, and names that version. */
export async function saveCell(
  target: string,
  path: string[],
  change: CellChange,
  attempt = 1,
): Promise<CellOutcome> {
  const { body, etag = '' } = await apiReply<ItemReply>(target)
  const theirs = valueAt(body._item, path)
  if (sameJson(theirs, change.to)) return { changeId: null }
  if (!sameJson(theirs, change.from)) return { theirs }
  try {
    const headers = { 'content-type': 'application/json-patch+json', 'if-match': etag }
    const { changeId = null } = await apiReply(target, {
      method: 'PATCH',
      headers,
      body: [stepTo(body._item, path, change.to)],
    })
    return { changeId }
  } catch (error) {
    const isStale = error instanceof ApiError && error.status === 412
    if (isStale && attempt < ATTEMPTS) return saveCell(target, path, change, attempt + 1)
    throw error
  }
}
