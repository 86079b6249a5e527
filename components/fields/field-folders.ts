import type { CollectionManifest } from '@/lib/protocol/manifest'
import { singleShape } from '@/lib/protocol/shape'
import { viewOf } from './kinds'
import { fieldsThrough, type ReachedField, targetOf } from './reference-paths'

/** A field as a picker lists it. A reference opens like a folder, and so does a composite such as money. */
export interface FieldEntry {
  field: ReachedField
  open?: () => FieldEntry[]
}

const partsOf = ({ shape }: ReachedField): string[] | undefined => viewOf(singleShape(shape)).parts

export function entriesOf(fields: ReachedField[], collections: CollectionManifest[]): FieldEntry[] {
  const composites = fields.filter(partsOf)
  return fields
    .filter(({ path }) => !composites.some((outer) => path.startsWith(`${outer.path}.`)))
    .map((field) => {
      if (targetOf(field, collections)) {
        return { field, open: () => entriesOf([...fieldsThrough(field, collections).values()], collections) }
      }
      const paths = partsOf(field)?.map((name) => `${field.path}.${name}`)
      const parts = paths ? fields.filter(({ path }) => paths.includes(path)) : []
      return parts.length > 0 ? { field, open: () => entriesOf(parts, collections) } : { field }
    })
}

/**
 * These entries, and after them those inside whose own name holds one of the words. Beyond the first
 * folder it opens only those that are named too, since references multiply and run in circles.
 */
export function entriesNamed(entries: FieldEntry[], words: string[]): FieldEntry[] {
  if (entries.length === 0 || words.length === 0) return entries
  const inside = entries.flatMap(({ field: folder, open }) =>
    (open?.() ?? []).filter(({ field }) => {
      const name = field.label.slice(folder.label.length).toLowerCase()
      return words.some((word) => name.includes(word))
    }),
  )
  return [...entries, ...entriesNamed(inside, words)]
}
