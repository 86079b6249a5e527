import type { z } from 'zod'
import { notesOf } from '../fields/notes.ts'
import { referencePaths, whyNotUnset } from '../fields/reference-paths.ts'
import type { Collection, Report } from './collection.ts'
import { didYouMean, type referenceRules } from './definitions.ts'

/** Puts the `references` option on the shapes, over what a schema says, and reports rules that could not hold. */
export function applyReferenceRules(
  collection: Collection,
  rules: z.infer<typeof referenceRules> = {},
  place: string,
  report: Report,
): void {
  const references = referencePaths(collection.shape)
  const parameters = collection.ctor ? referencePaths(collection.ctor.parameters.shape) : []
  for (const [path, { onDelete, where }] of Object.entries(rules)) {
    // The form of a new document shows the constructor's parameter in the field's place.
    for (const parameter of parameters) if (where && parameter.path === path) parameter.shape.where = where
    const named = references.filter((reference) => reference.path === path)
    for (const { shape } of named) Object.assign(shape, onDelete && { onDelete }, where && { where })
    if (named.length > 0) continue
    const known = [...new Set(references.map((reference) => reference.path))]
    report(`${place}.references`, `"${path}" is not a reference`, didYouMean(path, known))
  }
  const mistakes = new Map<string, [message: string, hint: string]>()
  for (const reference of references) {
    const { path, shape, isSearchable } = reference
    const { unknownOnDelete } = notesOf(shape)
    if (!shape.onDelete && unknownOnDelete) {
      const cause = `The onDelete of "${path}" is "${unknownOnDelete}", which Fieldbook does not follow.`
      collection.notices.push({ kind: 'limit', cause, remedy: 'Use "restrict", "unset" or "cascade".' })
    }
    if (!shape.onDelete) continue
    const obstacle = shape.onDelete === 'unset' && whyNotUnset(reference)
    if (obstacle)
      mistakes.set(path, [`cannot be "unset", because it ${obstacle}`, 'Use "restrict" or "cascade".'])
    else if (!isSearchable) {
      const where = 'in a map, a list of lists or a type that holds itself'
      mistakes.set(path, [`cannot hold, because no query finds every reference ${where}`, 'Remove it.'])
    } else if (shape.to.length === 0)
      mistakes.set(path, ['cannot hold, because its target is not listed', 'List that model under models.'])
  }
  for (const [path, [message, hint]] of mistakes) report(place, `onDelete of "${path}" ${message}`, hint)
}
