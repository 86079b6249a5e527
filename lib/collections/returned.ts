import { randomUUID } from 'node:crypto'
import type { Json } from '../protocol/json.ts'
import type { Returned } from './collection.ts'
import { fromModelValue } from './models/bson-values.ts'
import { isLiveDocument, placeOf } from './models/internals/documents.ts'
import type { LiveDocument } from './models/internals/types.ts'

/** What a method or `run` returned. Its documents are only named, since only a read knows what of them may be seen. */
export function asReturned(returned: unknown, own: unknown): Returned | undefined {
  const documents: Returned['documents'] = new Map()
  function standIn(document: LiveDocument): Json {
    const ownId: Json = JSON.parse(JSON.stringify(document.get('_id') ?? null))
    const place = placeOf(document)
    if (!place) return ownId
    const model = place.root.constructor
    const id = fromModelValue(model, place.root.get('_id', null, { getters: false }))
    const key = randomUUID()
    documents.set(key, { collection: model.collection.collectionName, id, path: place.path, ownId })
    return key
  }
  function replace(this: unknown, key: string, value: unknown): unknown {
    const original: unknown = Reflect.get(Object(this), key)
    if (isLiveDocument(original)) return standIn(original)
    if (original instanceof Uint8Array) return undefined
    // Their own `toJSON` would turn the documents in them into plain objects.
    if (original instanceof Map) return Object.fromEntries(original)
    if (Array.isArray(original)) return Array.from(original)
    return typeof value === 'bigint' ? String(value) : value
  }
  if (returned === own) return undefined
  try {
    return { json: JSON.parse(JSON.stringify(returned, replace)), documents }
  } catch {
    // It is nothing, or has no JSON. The method has done its work all the same.
    return undefined
  }
}
