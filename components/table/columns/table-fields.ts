import { type LeafPath, leafPaths } from '@/components/fields/leaf-paths'
import { type Shape, singleShape } from '@/lib/protocol/shape'

export interface TableField extends LeafPath {
  /** MongoDB holds it, so it can be sorted and filtered. */
  stored: boolean
}

/** By dotted path, in the order of the type. */
export type TableFields = Map<string, TableField>

export function tableFieldsOf(shape: Shape): TableFields {
  const fields: TableFields = new Map()
  for (const leaf of leafPaths(shape)) {
    const outer = fields.get(leaf.path.split('.').slice(0, -1).join('.'))
    fields.set(leaf.path, {
      ...leaf,
      stored: leaf.field.readOnly !== 'calculated' && (outer?.stored ?? true),
    })
  }
  return fields
}

/** Of a path in the document itself. A map may hold any key, and an admin also sees the keys that no type declares. */
export function canShow(fields: TableFields, path: string, isAdmin: boolean): boolean {
  const isInsideId = [...fields.values()].some((field) => {
    const single = singleShape(field.shape)
    return single.kind === 'reference' && !('fields' in single.id) && path.startsWith(`${field.path}.`)
  })
  if (isInsideId) return false
  return isAdmin || fields.has(path.split('.')[0] ?? '')
}

/** Undefined for what is not a list. */
export function itemShapeOf(shape: Shape): Shape | undefined {
  return 'items' in shape && !Array.isArray(shape.items) ? shape.items : undefined
}

/** The fields of one item of a list of objects, by their paths from the item. Empty for any other field. */
export function itemFieldsOf({ shape }: TableField): TableFields {
  const item = itemShapeOf(shape)
  return item ? tableFieldsOf(item) : new Map()
}
