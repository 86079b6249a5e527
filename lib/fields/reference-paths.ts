import { innerShapes } from '../protocol/recursion.ts'
import type { Field, ReferenceShape, Shape } from '../protocol/shape.ts'
import { notesOf } from './notes.ts'
import { isAddressable } from './patches/edits.ts'

export interface ReferencePath {
  /** Dotted, without positions. The keys of a map are `$*`. */
  path: string
  field: Field
  shape: ReferenceShape
  /** It is itself an item of a list. */
  isItem: boolean
  /** One document can hold several. */
  inList: boolean
  /** A query by `path` finds every one of them. Not so in a map, a list of lists, or a type that holds itself. */
  isSearchable: boolean
}

type Place = Omit<ReferencePath, 'shape' | 'field'> & { field?: Field }

const top: Place = { path: '', isItem: false, inList: false, isSearchable: true }

/** Every stored reference, secret or not. Each branch of a union gives its own. */
export function referencePaths(shape: Shape, outer = top): ReferencePath[] {
  const at = shape.anchor ? { ...outer, isSearchable: false } : outer
  const below = (key: string): string => (at.path ? `${at.path}.${key}` : key)
  if (shape.kind === 'reference') return at.field ? [{ ...at, field: at.field, shape }] : []
  if (shape.kind === 'array') {
    const isSearchable = at.isSearchable && !at.isItem
    return referencePaths(shape.items, { ...at, isItem: true, inList: true, isSearchable })
  }
  if (shape.kind === 'map')
    return referencePaths(shape.values, { ...at, path: below('$*'), inList: true, isSearchable: false })
  if (!('fields' in shape)) return innerShapes(shape).flatMap((inner) => referencePaths(inner, at))
  return shape.fields
    .filter((field) => field.readOnly !== 'calculated' && !notesOf(field).lookup)
    .flatMap((field) => {
      const isSearchable = at.isSearchable && isAddressable(field.name)
      return referencePaths(field.shape, {
        ...at,
        path: below(field.name),
        field,
        isItem: false,
        isSearchable,
      })
    })
}

/** Why no write can take the reference away, if none can. */
export function whyNotUnset({ field, isItem }: ReferencePath): string | undefined {
  if (field.readOnly) return 'cannot be edited'
  return field.required && !isItem ? 'is required' : undefined
}
