import type { Collection } from '../../collections/collection.ts'
import type { Change } from '../../engine/change/change.ts'
import { createDocument } from '../../engine/write/create.ts'
import { patchDocument } from '../../engine/write/edit.ts'
import { unchanged } from '../../engine/write/request.ts'
import type { WriteResult } from '../../engine/write/request.ts'
import { editsBetween } from '../../fields/patches/edits.ts'
import { pointerTo } from '../../fields/patches/json-patch.ts'
import { isIndex, objectFrom } from '../../fields/objects.ts'
import { invalid } from '../../errors.ts'
import { fieldsByName } from '../../fields/members.ts'
import type { Json, JsonObject } from '../../protocol/json.ts'
import type { MatchedDocument } from './row-keys.ts'

const UUID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/

export async function updateFrom(
  change: Change,
  collection: Collection,
  { snapshot, shown }: MatchedDocument,
  wanted: JsonObject,
): Promise<WriteResult> {
  // A list is replaced whole, and the write path then works out which of its items are the same.
  const steps = editsBetween(shown(), wanted, (key) => !isIndex(key) && !key.startsWith('$')).map(
    ({ path, to }) =>
      to === undefined
        ? { op: 'remove', path: pointerTo(path) }
        : { op: 'add', path: pointerTo(path), value: JSON.parse(JSON.stringify(to)) as Json },
  )
  return steps.length === 0 ? unchanged(snapshot) : patchDocument(change, collection, snapshot, { steps })
}

export async function createFrom(
  change: Change,
  collection: Collection,
  document: JsonObject,
): Promise<WriteResult> {
  const { ctor, behaviour } = collection
  if (!behaviour.hasSeen) return createDocument(change, collection, document, { isImported: true })

  // Here a new document takes the id of its request.
  const { _id: requestId, ...fields } = document
  if (requestId !== undefined && !(typeof requestId === 'string' && UUID.test(requestId))) {
    throw invalid([{ path: '_id', message: 'matches no document, and the id of a new one must be a UUID' }])
  }
  const isParameter = (name: string): boolean => !ctor || fieldsByName(ctor.parameters.shape).has(name)
  const part = (wanted: boolean): object =>
    objectFrom(Object.keys(fields), (name) => (isParameter(name) === wanted ? fields[name] : undefined))
  const created = await createDocument(change, collection, part(true), { requestId, isImported: true })
  if (created.outcome === 'unchanged') throw invalid([{ path: '_id', message: 'is not unique' }])

  // There is no way around a constructor, so what it does not take is an edit, under the rules for edits.
  const rest = part(false)
  if (!created.after || Object.keys(rest).length === 0) return created
  const {
    after,
    secretsSent,
    unmet = [],
  } = await patchDocument(change, collection, created.after, { merge: rest })
  return {
    ...created,
    after,
    secretsSent: [...created.secretsSent, ...secretsSent],
    unmet: [...(created.unmet ?? []), ...unmet],
  }
}
