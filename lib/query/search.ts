import { possibleValues } from '../fields/decoder.ts'
import { idsOfKey } from '../fields/document-key.ts'
import { fieldPaths, type FieldPath } from '../fields/paths.ts'
import { isWithin, Refusal } from '../errors.ts'
import { concreteShapes } from '../fields/registry.ts'
import type { DocumentShape, Shape } from '../protocol/shape.ts'
import { anyOf, literalPattern, withIds, type Condition } from './conditions.ts'
import { foldedPattern } from './folding.ts'

const MOST_CHARACTERS = 500
const MOST_WORDS = 12
/** A longer word is pasted and not typed, and its folded pattern could be more than MongoDB takes. */
const MOST_FOLDED_CHARACTERS = 60

export type SearchedField = Pick<FieldPath, 'path' | 'shape'>

const searchable = new WeakMap<DocumentShape, FieldPath[]>()

export function searchablePaths(shape: DocumentShape): FieldPath[] {
  let paths = searchable.get(shape)
  if (!paths) {
    const all = fieldPaths(shape)
    const skipped = all.filter(
      ({ field }) => field.secret || field.readOnly === 'system' || field.readOnly === 'calculated',
    )
    const isSkipped = (path: string): boolean => skipped.some((outer) => isWithin(path, outer.path))
    searchable.set(shape, (paths = all.filter(({ path }) => !isSkipped(path))))
  }
  return paths
}

/** Documents with this text in a visible text field, whatever its case, or with it as a whole id or number. */
export function searchFor(text: string, shape: DocumentShape, idShape: Shape): Condition {
  if (text.length > MOST_CHARACTERS)
    throw new Refusal('over_limit', `Query \`q\` may have at most ${MOST_CHARACTERS} characters.`)
  const inFields = matches(text, literalPattern(text), searchablePaths(shape))
  return anyOf([withIds(idsOfKey(text, idShape)), ...inFields])
}

export function wordsOf(search = ''): string[] {
  const words = [...new Set(search.trim().split(/,?\s+/))].filter(Boolean)
  if (search.length > MOST_CHARACTERS || words.length > MOST_WORDS) {
    throw new Refusal(
      'over_limit',
      `A search may have at most ${MOST_WORDS} words and ${MOST_CHARACTERS} characters.`,
    )
  }
  return words
}

/** Documents with this word in one of these fields, however it is spelled, or with it as a whole id or number. */
export function withWord(word: string, fields: SearchedField[], idShape: Shape): Condition {
  const pattern = word.length > MOST_FOLDED_CHARACTERS ? literalPattern(word) : foldedPattern(word)
  return anyOf([withIds(idsOfKey(word, idShape)), ...matches(word, pattern, fields)])
}

function matches(text: string, $regex: string, fields: SearchedField[]): Condition[] {
  const pattern = { $regex, $options: 'i' }
  return fields.flatMap(({ path, shape: inner }) =>
    concreteShapes(inner).flatMap(({ shape: concrete, kind }): Condition[] => {
      if (kind.comparisons.includes('pattern')) return [{ [path]: pattern }]
      const values = kind.isSearchedWhole ? possibleValues(text, concrete) : []
      return values.length > 0 ? [{ [path]: { $in: values } }] : []
    }),
  )
}
