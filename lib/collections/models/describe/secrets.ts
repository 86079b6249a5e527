import { notesOf, withNotes } from '../../../fields/notes.ts'
import { messageOf } from '../../../errors.ts'
import type { DocumentShape, Field } from '../../../protocol/shape.ts'
import type { AnyModel, Collection, Report } from '../../collection.ts'
import { didYouMean } from '../../definitions.ts'
import type { Notice } from '../../notices.ts'
import {
  everyField,
  guessSecret,
  guessSecretsByName,
  noticesOfGuesses,
  UNKNOWN_TO_JSON,
} from '../../secrets/guesses.ts'
import type { ModelOptions } from '../definition.ts'
import { isSameSchema, schemaOf, schemasOfModel } from '../internals/schemas.ts'
import { findHiddenBy, isTimestamp } from './probe.ts'

/** Marks what a model or its options declare to be secret, and then what only seems so. Gives what it could not honour. */
export function markSecrets(
  options: ModelOptions,
  shape: DocumentShape,
  place: string,
  report: Report,
): Notice[] {
  const model = options.model as AnyModel
  const limits: Notice[] = []
  let mayHideAny = false
  const probe = (method: 'toJSON' | 'toObject', onHidden: (field: Field) => void): void => {
    try {
      findHiddenBy(method, model, shape, onHidden)
    } catch (error) {
      const failure = `failed on a made-up document (${messageOf(error)}), so what it hides is not known`
      const remedy = 'List the fields to hide, as { model, secret: [...] }.'
      if (options.secret)
        limits.push({
          kind: 'limit',
          cause: `Its ${method} ${failure}.`,
          remedy: 'See that secret lists every field to hide.',
        })
      else if (method === 'toJSON') {
        mayHideAny = true
        limits.push({
          kind: 'limit',
          cause: `Its toJSON ${failure}, and every field is taken for a secret.`,
          remedy,
        })
      } else limits.push({ kind: 'limit', cause: `Its ${method} ${failure}.`, remedy })
    }
  }
  probe('toJSON', (field) => (field.secret = true))

  const known = [...new Set([...everyField(shape)].map(({ path }) => path))]
  for (const key of ['secret', 'readable'] as const) {
    for (const path of options[key]?.filter((one) => !known.includes(one)) ?? [])
      report(`${place}.${key}`, `"${path}" is not a field`, didYouMean(path, known))
  }
  markSecret(shape, options.secret ?? [])
  for (const { field, path } of everyField(shape))
    if (options.readable?.includes(path)) withNotes(field, { isReadable: true })

  for (const { field, isInSecret } of mayHideAny ? everyField(shape) : [])
    if (!isInSecret && !isTimestamp(field)) guessSecret(field, UNKNOWN_TO_JSON)
  probe('toObject', (field) => guessSecret(field, "the schema's toObject hides it"))
  guessSecretsByName(shape)
  return limits
}

export function markSecret(shape: DocumentShape, paths: string[]): void {
  for (const { field, path } of everyField(shape)) {
    if (!paths.includes(path) || notesOf(field).alwaysVisible) continue
    field.secret = true
    delete field.secretBecause
  }
}

/** Once all models are compiled: what one's options make secret stays so wherever its schema is embedded. */
export function settleSecrets(listed: Map<Collection, ModelOptions>): void {
  const owners = [...listed.values()].filter(({ secret }) => secret?.length)
  for (const [{ shape, notices }, options] of listed) {
    const embedded = schemasOfModel(options.model as AnyModel).filter(([prefix]) => prefix)
    for (const { model: owner, secret = [] } of owners) {
      const paths = embedded
        .filter(([, schema]) => isSameSchema(schema, schemaOf(owner as AnyModel)))
        .flatMap(([prefix]) => secret.map((path) => prefix + path))
      const reason = `it is secret in ${owner.modelName}, whose schema is embedded here`
      for (const { field, path } of paths.length > 0 ? everyField(shape) : [])
        if (paths.includes(path)) guessSecret(field, reason)
    }
    notices.push(...noticesOfGuesses(shape), ...noticesOfUnshown(options, shape))
  }
}

/** Where the options ask for a field to be shown, and it is secret all the same. */
function noticesOfUnshown({ readable, columns, labelField }: ModelOptions, shape: DocumentShape): Notice[] {
  const asking = Object.entries({ readable, columns, labelField })
  return [...everyField(shape)]
    .filter(({ field, isInSecret }) => field.secret || isInSecret)
    .flatMap(({ path }) =>
      asking
        .filter(([, paths]) => [paths].flat().includes(path))
        .map(([key]): Notice => ({
          kind: 'limit',
          cause: `${key} names "${path}", which is secret, and so is not shown.`,
          remedy:
            key === 'readable'
              ? 'It overrules only a guess at that very path, and not select: false, toJSON, a find hook or secret.'
              : `Take it out of ${key}, or list it under readable if it was only guessed to be secret.`,
        })),
    )
}
