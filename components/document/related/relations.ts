import { type TableField, tableFieldsOf } from '@/components/table/columns/table-fields'
import { useReferringPaths } from '@/lib/client/data/documents'
import { useManifest } from '@/lib/client/data/manifest'
import type { JsonObject } from '@/lib/protocol/json'
import type { CollectionManifest } from '@/lib/protocol/manifest'

/** The documents of one collection that refer to a document by one field. */
export interface Relation {
  collection: CollectionManifest
  field: TableField
  /** What they hold, by dotted path. */
  where: JsonObject
  title: string
  /** The id of its table's section. */
  anchor: string
}

export interface Relations {
  relations: Relation[]
  error: Error | null
}

export function useRelations(name: string, documentKey: string): Relations {
  const { collections } = useManifest()
  const { data: paths = [], error } = useReferringPaths(name, documentKey)
  const relations = paths.flatMap(({ collection: referrer, path, where }) => {
    const collection = collections.find((one) => one.name === referrer)
    const field = collection?.policy.list && tableFieldsOf(collection.shape).get(path)
    if (!collection || !field) return []
    const needsField = referrer === name || paths.filter((one) => one.collection === referrer).length > 1
    const title = needsField ? `${collection.pluralTitle} (${field.label})` : collection.pluralTitle
    return { collection, field, where, title, anchor: encodeURIComponent(`related/${referrer}/${path}`) }
  })
  return { relations, error }
}
