import { pathsDownTo } from '../../fields/patches/edits.ts'
import { oneOf } from '../../fields/kinds/enumeration.ts'
import { tooLarge, tooSmall } from '../../fields/kinds/number.ts'
import { tooLong, tooShort } from '../../fields/kinds/text.ts'
import { invalid, mergeIssues, messageOf, type Issue } from '../../errors.ts'
import { REQUIRED, typeIssues } from '../../fields/shape-issues.ts'
import type { StoredDocument } from '../../fields/bson/stored.ts'
import type { DocumentShape } from '../../protocol/shape.ts'
import type { AnyModel } from '../collection.ts'
import { hydrate } from './values.ts'
import { userCodeError } from '../user-code.ts'
import { valueAt } from '../../fields/objects.ts'
import { confirmedBy } from './describe/write-notes.ts'
import { withoutWildcard } from './internals/documents.ts'
import { isValidationFailure, validateWithoutHooks } from './internals/validators.ts'
import type { LiveDocument, Rules, ValidationFailure } from './internals/types.ts'

const MONGOOSE_WORDING = /^(Path `|`.*` is not a valid enum value|Validator failed for path|Cast to )/s

const plainly = (value: unknown): unknown => (value instanceof Date ? value.toISOString() : value)

const wordings: Record<string, (value: unknown, rule: Rules) => string> = {
  required: () => REQUIRED,
  min: (value, { min }) => tooSmall(plainly(value), plainly(min)),
  max: (value, { max }) => tooLarge(plainly(value), plainly(max)),
  minlength: (value, { minlength }) => tooShort(value, minlength),
  maxlength: (value, { maxlength }) => tooLong(value, maxlength),
  enum: (_value, { enumValues = [] }) => oneOf({ items: enumValues.map((value) => ({ value })) }),
  regexp: () => 'is not in the expected format',
}

/** A message that the model gives is kept. Mongoose's own are put in the words that other collections use. */
export function issuesOf(failure: ValidationFailure | undefined): Issue[] {
  return Object.entries(failure?.errors ?? {}).flatMap(([key, error]): Issue[] => {
    if (isValidationFailure(error)) return []
    const path = withoutWildcard(key)
    const { message, kind = '', value, properties = {}, name } = error
    if (!MONGOOSE_WORDING.test(message)) return [{ path, message, isCustom: true }]
    const fallback = name === 'CastError' ? `must be of ${kind} type` : 'is not valid'
    return [{ path, message: wordings[kind]?.(value, properties) ?? fallback }]
  })
}

export function modelProblems(document: LiveDocument, stored: StoredDocument, shape: DocumentShape): Issue[] {
  const misfits = typeIssues(stored, shape)
  const aroundMisfits = new Set(misfits.flatMap(({ path }) => pathsDownTo(path)))
  // A confirmation is asked of whoever writes, and is not kept.
  const others = issuesOf(validateWithoutHooks(document)).filter(
    ({ path }) =>
      !aroundMisfits.has(path) &&
      !(confirmedBy(shape, stored, path) && valueAt(stored, path.split('.')) === undefined),
  )
  return mergeIssues(misfits, others)
}

export function problemsOfStored(model: AnyModel, shape: DocumentShape, stored: StoredDocument): Issue[] {
  try {
    return modelProblems(hydrate(model, shape, stored), stored, shape)
  } catch (error) {
    return [{ path: '', message: `The model cannot load it: ${messageOf(error)}`, isCustom: true }]
  }
}

/** Rethrows what a hook, a setter or a method threw, as a message for the person. */
export function asRefusal(error: unknown): never {
  throw isValidationFailure(error) ? invalid(issuesOf(error)) : userCodeError(error)
}
