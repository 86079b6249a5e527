import { notesOf, withNotes } from '../../fields/notes.ts'
import { rewriteFields } from '../../fields/rewrite-shape.ts'
import { innerShapes, resolveRecursion } from '../../protocol/recursion.ts'
import type { DocumentShape, Field, Shape } from '../../protocol/shape.ts'
import type { Notice } from '../notices.ts'
import { isCredential } from './credentials.ts'

export const BY_NAME = 'its name is that of a credential'
export const BY_VALUES = 'what is stored there looks like a credential, or has one inside'

export interface PlacedField {
  field: Field
  /** Dotted. Lists and maps add nothing to it. */
  path: string
  siblings: string[]
  /** A field around it is secret. */
  isInSecret: boolean
}

/** Every field, in every branch, outer ones first. A field that the caller marks counts for those inside it. */
export function* everyField(shape: Shape, prefix = '', isInSecret = false): Generator<PlacedField> {
  if (!('fields' in shape)) {
    for (const inner of innerShapes(shape)) yield* everyField(inner, prefix, isInSecret)
    return
  }
  const siblings = shape.fields.map(({ name }) => name)
  for (const field of shape.fields) {
    const path = prefix + field.name
    yield { field, path, siblings, isInSecret }
    yield* everyField(field.shape, `${path}.`, isInSecret || field.secret === true)
  }
}

/** Makes a field secret, unless it is listed as `readable`. The reason follows the word "because". */
export function guessSecret(field: Field, reason: string): void {
  const { alwaysVisible, isReadable, lookup } = notesOf(field)
  if (field.secret || alwaysVisible || lookup) return
  withNotes(field, { isCredential: true })
  if (!isReadable) Object.assign(field, { secret: true, secretBecause: reason })
}

export function guessSecretsByName(shape: DocumentShape): void {
  for (const { field, siblings, isInSecret } of everyField(shape)) {
    const values = isInSecret ? [] : standInsFor(field.shape)
    const names = [field.name, field.alias ?? []].flat()
    if (values.length > 0 && names.some((name) => isCredential(name, values, siblings)))
      guessSecret(field, BY_NAME)
  }
}

/** One value for each part of a shape that could be a credential. A date, a choice or a reference cannot. */
function standInsFor(shape: Shape): unknown[] {
  if (['text', 'any', 'binary', 'uuid'].includes(shape.kind)) return ['']
  if (['number', 'long'].includes(shape.kind)) return [0]
  return innerShapes(shape).flatMap(standInsFor)
}

/** It holds for a whole model, which has one notice of it. */
export const UNKNOWN_TO_JSON = "what the schema's toJSON hides could not be found out"

export function noticesOfGuesses(shape: DocumentShape, remedyFor = listAsReadable): Notice[] {
  return [...everyField(shape)]
    .filter(
      ({ field, isInSecret }) =>
        field.secretBecause && field.secretBecause !== UNKNOWN_TO_JSON && !isInSecret,
    )
    .map(({ field, path }) => ({
      kind: 'guess',
      cause: `"${path}" is secret, because ${field.secretBecause}.`,
      remedy: remedyFor(path),
    }))
}

function listAsReadable(path: string): string {
  return `To show it, add readable: ['${path}'] to the model's options.`
}

const declaredShapes = new WeakMap<DocumentShape, DocumentShape>()

/** The shape without its guesses. The config's own words, such as a row rule, are read against this one. */
export function declaredShapeOf(shape: DocumentShape): DocumentShape {
  let declared = declaredShapes.get(shape)
  if (!declared) {
    declared = rewriteFields(shape, (field) => (field.secretBecause ? { ...field, secret: false } : field))
    declaredShapes.set(shape, resolveRecursion(declared))
  }
  return declared
}
