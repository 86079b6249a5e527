import { type TableField, tableFieldsOf } from '@/components/table/columns/table-fields'
import type { CollectionManifest } from '@/lib/protocol/manifest'
import { singleShape } from '@/lib/protocol/shape'

export const MOST_HOPS = 3

export interface ReachedField extends TableField {
  /** How many references lead to it. Absent on a document's own fields. */
  hops?: number
}

/** By dotted path. */
export type ReachedFields = Map<string, ReachedField>

/** The one collection in which a path can go on from this field. */
export function targetOf(
  { shape, stored, hops = 0 }: ReachedField,
  collections: CollectionManifest[],
): CollectionManifest | undefined {
  const single = singleShape(shape)
  if (single.kind !== 'reference' || single.to.length !== 1 || hops >= MOST_HOPS) return undefined
  // A populate virtual has no id of its own, and is the only calculated field that leads anywhere.
  if (!stored && single.id.kind !== 'any') return undefined
  return collections.find(({ name, can }) => name === single.to[0] && can.read)
}

/** The fields of a reference's target, with paths and labels that start as the reference's do. */
export function fieldsThrough(reference: ReachedField, collections: CollectionManifest[]): ReachedFields {
  const target = targetOf(reference, collections)
  const fields = [...(target ? tableFieldsOf(target.shape).values() : [])].map((field) => ({
    ...field,
    path: `${reference.path}.${field.path}`,
    label: `${reference.label} › ${field.label}`,
    inArray: field.inArray || reference.inArray || reference.shape.kind === 'array',
    list: field.list && `${reference.path}.${field.list}`,
    readOnly: true,
    hops: (reference.hops ?? 0) + 1,
  }))
  return new Map(fields.map((field) => [field.path, field]))
}

/** The field that a path such as `customer.tier` names, among those that the manifest shows. */
export function resolvePath(
  fields: ReachedFields,
  path: string,
  collections: CollectionManifest[],
): ReachedField | undefined {
  const own = fields.get(path)
  if (own) return own
  const reference = [...fields.values()].find(
    (field) => path.startsWith(`${field.path}.`) && targetOf(field, collections),
  )
  return reference && resolvePath(fieldsThrough(reference, collections), path, collections)
}
