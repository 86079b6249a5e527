import { fieldsByName, variantsOf } from '../fields/members.ts'
import { notesOf } from '../fields/notes.ts'
import { resolvePath, type ResolvedPath } from '../fields/paths.ts'
import { Refusal } from '../errors.ts'
import type { DocumentShape } from '../protocol/shape.ts'

/** The fields that a caller may see. */
export interface FieldScope {
  shape: DocumentShape
  /** Keys that the type does not declare are shown too. */
  undeclared: boolean
}

/** The one decision on whether a caller may name a field, for whatever purpose. */
export function fieldAt(
  { shape, undeclared }: FieldScope,
  path: string,
  allowUndeclared = false,
  written = path,
): ResolvedPath {
  const resolved = resolvePath(shape, path, undeclared && allowUndeclared)
  if (typeof resolved !== 'string') return resolved
  const name = written.slice(0, 200)
  if (resolved === 'unknown') throw new Refusal('bad_query', `"${name}" is not a known field.`)
  throw new Refusal('forbidden', `You may not use the field "${name}".`)
}

/** A field as a query names it in the database. A calculated field has such a name only if a copy is stored. */
export function storedFieldAt(scope: FieldScope, path: string, allowUndeclared = false): ResolvedPath {
  const resolved = fieldAt(scope, path, allowUndeclared)
  const [first = '', ...rest] = resolved.path.split('.')
  const top = variantsOf(scope.shape)
    .map((variant) => fieldsByName(variant).get(first))
    .find(Boolean)
  const storedAt = top && notesOf(top).storedAt
  if (storedAt) return { ...resolved, path: [storedAt, ...rest].join('.') }
  if (resolved.field?.readOnly !== 'calculated') return resolved
  throw new Refusal(
    'bad_query',
    `"${path}" is calculated and not stored, so it cannot be filtered or sorted by.`,
  )
}
