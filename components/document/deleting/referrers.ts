import { type TableField, tableFieldsOf } from '@/components/table/columns/table-fields'
import type { DeleteEffect } from '@/lib/protocol/deletion'
import type { CollectionManifest } from '@/lib/protocol/manifest'
import { type ReferenceShape, singleShape } from '@/lib/protocol/shape'

/** An effect of a delete, with what the manifest says of its collection and path. */
export interface Referrer extends Omit<DeleteEffect, 'collection'> {
  collection: CollectionManifest
  /** Absent for a path that no column could name, such as one through a map. */
  field?: TableField
  reference?: ReferenceShape
}

export function referrersIn(effects: DeleteEffect[], collections: CollectionManifest[]): Referrer[] {
  return effects.flatMap((effect) => {
    const collection = collections.find(({ name }) => name === effect.collection)
    if (!collection) return []
    const field = tableFieldsOf(collection.shape).get(effect.path)
    const shape = field && singleShape(field.shape)
    return { ...effect, collection, field, reference: shape?.kind === 'reference' ? shape : undefined }
  })
}
