import {
  MOST_HOPS,
  type ReachedField,
  type ReachedFields,
  targetOf,
} from '@/components/fields/reference-paths'
import { itemFieldsOf, tableFieldsOf } from '@/components/table/columns/table-fields'
import type { CollectionManifest } from '@/lib/protocol/manifest'
import { singleShape } from '@/lib/protocol/shape'

/** What the conditions of a group may name. */
export interface FilterScope {
  fields: ReachedFields
  collections: CollectionManifest[]
  /** The collection whose documents they are about. Absent for the item of a list, which nothing refers to. */
  name?: string
  hops: number
}

/** The documents of a collection that refer to this one by a field. */
export interface Referrers {
  collection: CollectionManifest
  path: string
  /** The collection's title, and the field's where that alone does not say which is meant. */
  label: string
}

function after(hops: number, fields: ReachedFields): ReachedFields {
  return new Map([...fields].map(([path, field]) => [path, { ...field, hops }]))
}

export function scopeOf(
  collection: CollectionManifest,
  collections: CollectionManifest[],
  hops = 0,
): FilterScope {
  return { fields: after(hops, tableFieldsOf(collection.shape)), collections, name: collection.name, hops }
}

/** The item of a list of references is the document that it refers to. */
export function itemScopeOf(list: ReachedField, { collections }: FilterScope): FilterScope {
  const { hops = 0 } = list
  const target = list.shape.kind === 'array' && targetOf(list, collections)
  if (target) return { ...scopeOf(target, collections, hops + 1), name: undefined }
  return { fields: after(hops, itemFieldsOf(list)), collections, name: undefined, hops }
}

export function referrersIn({ collections, name, hops }: FilterScope): Referrers[] {
  if (name === undefined || hops >= MOST_HOPS) return []
  const refersHere = ({ shape, stored }: ReachedField): boolean => {
    const single = singleShape(shape)
    return stored && single.kind === 'reference' && single.to.includes(name)
  }
  return collections
    .filter(({ can }) => can.read)
    .flatMap((collection) => {
      const fields = [...tableFieldsOf(collection.shape).values()].filter(refersHere)
      const isPlain = fields.length === 1 && collection.name !== name
      return fields.map(({ path, label }) => ({
        collection,
        path,
        label: isPlain ? collection.pluralTitle : `${collection.pluralTitle} (as ${label})`,
      }))
    })
}
