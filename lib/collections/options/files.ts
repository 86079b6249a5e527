import type { z } from 'zod'
import { notesOf, withNotes } from '../../fields/notes.ts'
import { singleShape, type Field } from '../../protocol/shape.ts'
import type { Collection, Report } from '../collection.ts'
import { checkFieldPath, checkSchema, didYouMean, type presentation } from '../definitions.ts'
import { fieldsAt, markValuesAt } from './fields-at.ts'
import { storeSchemaFor, type StoreDefinition } from './stores.ts'

const DEFAULT_MAX_BYTES = 50 * 1024 * 1024

export type Stores = Map<string, StoreDefinition>

export function compileStores(stores: Record<string, StoreDefinition> = {}, report: Report): Stores {
  for (const [name, definition] of Object.entries(stores)) {
    const schema = storeSchemaFor(definition)
    if (schema) checkSchema(schema, definition, `stores.${name}`, report)
    else report(`stores.${name}`, 'is not a store', 'Give it gridfs, folder, s3, or put and url.')
  }
  return new Map(Object.entries(stores))
}

/** Puts the `files` option on the shapes of the single values, and on the constructor's parameters of those names. */
export function applyFiles(
  collection: Collection,
  files: z.infer<typeof presentation.files> = {},
  stores: Record<string, StoreDefinition> = {},
  place: string,
  report: Report,
): void {
  for (const [path, { store, accept, maxBytes = DEFAULT_MAX_BYTES }] of Object.entries(files)) {
    const at = `${place}.files.${path}`
    const fields = fieldsAt(collection.shape, path)
    checkFieldPath(collection, path, `${place}.files`, report)
    if (!Object.hasOwn(stores, store)) {
      const names = Object.keys(stores)
      const hint = names.length > 0 ? didYouMean(store, names) : 'Add it under stores.'
      report(`${at}.store`, `"${store}" is not a store`, hint)
      continue
    }
    const takesIds = ['gridfs', 'put'].some((kind) => kind in Object(stores[store]))
    const obstacle = fields.map((field) => whyNoFile(field, takesIds)).find(Boolean)
    if (obstacle) {
      report(at, `cannot hold a file, because ${obstacle}`, 'Name the field that holds its key, URL or id.')
      continue
    }
    const file = {
      collection: collection.name,
      path,
      accept: accept === undefined ? undefined : [accept].flat(),
      maxBytes,
    }
    markValuesAt(collection, path, (single) => withNotes({ ...single, file }, { store }))
  }
}

function whyNoFile(field: Field, takesIds: boolean): string | undefined {
  if (field.readOnly === 'calculated' || notesOf(field).lookup) return 'it is not stored'
  const single = singleShape(field.shape)
  const { kind } = single.kind === 'reference' ? single.id : single
  if (kind === 'objectId') return takesIds ? undefined : 'it is an ObjectId, and its store has no ids'
  return kind === 'text' ? undefined : 'it is neither text nor an ObjectId'
}
