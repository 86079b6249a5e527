import type { Field, Shape } from '../../protocol/shape.ts'
import type { Collection } from '../collection.ts'
import { everyField } from '../secrets/guesses.ts'

/** The declared fields that a dotted path names: one for each branch of a union that has it. */
export function fieldsAt(shape: Shape, path: string): Field[] {
  return [...everyField(shape)].flatMap((placed) => (placed.path === path ? [placed.field] : []))
}

/** The paths of the fields that an option can take. */
export function pathsWhere(shape: Shape, suits: (field: Field) => boolean): string[] {
  return [...new Set([...everyField(shape)].flatMap(({ field, path }) => (suits(field) ? [path] : [])))]
}

/**
 * Marks the single values at a path, and those of the constructor's parameter, which a new document's form shows
 * in the field's place. `mark` gives a copy, since fields may share the shape of a plain type.
 */
export function markValuesAt(
  { shape, ctor }: Collection,
  path: string,
  mark: (single: Shape) => Shape,
): void {
  const marked = (one: Shape): Shape =>
    one.kind === 'array' ? { ...one, items: marked(one.items) } : mark(one)
  const parameters = ctor ? fieldsAt(ctor.parameters.shape, path) : []
  for (const field of [...fieldsAt(shape, path), ...parameters]) field.shape = marked(field.shape)
}
