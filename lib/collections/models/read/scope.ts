import { isWithin, Refusal } from '../../../errors.ts'
import { variantsOf } from '../../../fields/members.ts'
import { notesOf } from '../../../fields/notes.ts'
import { fieldPaths } from '../../../fields/paths.ts'
import type { DocumentShape } from '../../../protocol/shape.ts'
import { isPlainObject, objectFrom, type Members } from '../../../fields/objects.ts'
import type { StoredDocument } from '../../../fields/bson/stored.ts'
import type { AnyModel } from '../../collection.ts'
import { everyField } from '../../secrets/guesses.ts'
import { runUserCode } from '../../user-code.ts'
import { fromModelValue } from '../bson-values.ts'
import { isTimestamp } from '../describe/probe.ts'
import type { ReadQuery } from '../internals/hooks.ts'
import { asQuery, filterOf, interceptQuery } from '../internals/interceptions.ts'
import { selfTest } from '../internals/self-test.ts'

interface HookedRead {
  where: StoredDocument
  /** The paths that the hooks leave out of the result. */
  deselected: string[]
}

/** What the model's pre hooks make of a read. The query is never sent, so nothing is populated. */
export async function hookedRead(
  model: AnyModel,
  shape: DocumentShape,
  name: ReadQuery,
): Promise<HookedRead> {
  const failure = await selfTest(model.base)
  if (failure?.breaksScopes)
    throw new Refusal('forbidden', `This model's find hooks cannot be applied. ${failure.message}`)
  const capture = (resolve: (read: HookedRead) => void, reject: (error: unknown) => void): void => {
    const started = name === 'find' ? model.find() : model.findOne()
    if (!(started instanceof model.base.Query)) {
      Promise.resolve(started).catch(() => undefined)
      throw new Error(`The model's own ${name}() returns no query, so its conditions cannot be applied.`)
    }
    const query = asQuery(started)
    const instead = async (): Promise<never> => {
      resolve({
        where: storedFilter(model, filterOf(query)),
        deselected: leftOutBy(query.projection() ?? {}, shape),
      })
      // Left pending, so that no post hook runs on a result that does not exist.
      return new Promise(() => undefined)
    }
    const skipped = (): void => resolve({ where: { _id: { $in: [] } }, deselected: [] })
    interceptQuery(query, instead).exec().then(skipped, reject)
  }
  return runUserCode(() => new Promise(capture))
}

/** A projection that names what to show leaves out all else. `+path` and `$slice` only add to what is shown. */
function leftOutBy(projection: Members, shape: DocumentShape): string[] {
  const entries = Object.entries(projection)
  const included = entries.flatMap(([path, shown]) =>
    shown && typeof shown !== 'object' && !path.startsWith('+') ? path : [],
  )
  const unnamed = (included.length > 0 ? [...everyField(shape)] : []).filter(
    ({ field, path }) =>
      field.readOnly !== 'calculated' &&
      !notesOf(field).alwaysVisible &&
      !isTimestamp(field) &&
      !included.some((one) => isWithin(path, one) || isWithin(one, path)),
  )
  return [
    ...entries.flatMap(([path, shown]) => (shown ? [] : path.replace(/^-/, ''))),
    ...unnamed.map(({ path }) => path),
  ]
}

/** The driver sends `undefined` as null. Left out, it would take its condition with it and open every row. */
export function storedFilter(model: AnyModel, filter: object): StoredDocument {
  const withNulls = (value: unknown): unknown => {
    if (Array.isArray(value)) return Array.from(value, withNulls)
    if (isPlainObject(value)) return objectFrom(Object.keys(value), (key) => withNulls(value[key]))
    return value ?? null
  }
  return fromModelValue(model, withNulls(filter)) as StoredDocument
}

/** Views are made once, so a field that a hook hides only at some reads cannot become a secret then. */
export function refuseIfShown(shape: DocumentShape, deselected: string[]): void {
  if (deselected.length === 0) return
  const fields = variantsOf(shape).flatMap((variant) => fieldPaths(variant))
  const secrets = fields.filter(({ field }) => field.secret).map(({ path }) => path)
  const shown = fields.find(
    ({ path, field }) =>
      deselected.includes(path) &&
      path !== '_id' &&
      field.readOnly !== 'system' &&
      !secrets.some((secret) => isWithin(path, secret)),
  )
  if (shown)
    throw new Refusal(
      'forbidden',
      `A find hook hides "${shown.path}" from this read. List it under the model's \`secret\` in the config.`,
    )
}
