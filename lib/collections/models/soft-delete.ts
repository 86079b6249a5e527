import { valueAt } from '../../fields/objects.ts'
import { applyEdits } from '../../fields/patches/edits.ts'
import { isAbsent } from '../../fields/bson/verbatim.ts'
import type { AnyModel, Report, SoftDelete } from '../collection.ts'
import { didYouMean } from '../definitions.ts'
import type { Notice } from '../notices.ts'
import { pathsOf, schemaOf } from './internals/schemas.ts'

const FLAG_NAME = /^(is_?)?(soft_?)?(deleted|removed|trashed)$/i
const DATE_NAME = /^(soft_?)?(deleted|removed|trashed)(_?(at|on|date))?$/i

function pathsOfType(model: AnyModel, instance: 'Boolean' | 'Date'): string[] {
  return pathsOf(schemaOf(model))
    .filter(([, type]) => type.instance === instance && !type.options.immutable)
    .map(([path]) => path)
}

function hasDeletePlugin(model: AnyModel): boolean {
  const { methods, statics } = schemaOf(model)
  return 'restore' in methods && 'deleteById' in statics && pathsOfType(model, 'Boolean').includes('deleted')
}

/** A hand-made path that looks like the mark of a deleted document. That of `mongoose-delete` needs no guess. */
export function guessSoftDelete(model: AnyModel): string | undefined {
  if (hasDeletePlugin(model)) return undefined
  // A log of deletions gives every document such a date.
  const isOptional = (path: string): boolean =>
    pathsOf(schemaOf(model)).some(
      ([one, { options }]) => one === path && options.required !== true && !options.default,
    )
  return (
    pathsOfType(model, 'Boolean').find((path) => FLAG_NAME.test(path)) ??
    pathsOfType(model, 'Date').find((path) => DATE_NAME.test(path) && isOptional(path))
  )
}

/** For a model whose options do not say how it deletes. */
export function noticesOfSoftDelete(model: AnyModel): Notice[] {
  if (hasDeletePlugin(model)) {
    const cause = 'It uses mongoose-delete, so Delete marks a document, and lists hide those that are marked.'
    return [
      {
        kind: 'guess',
        cause,
        remedy: "Confirm it with `softDelete: 'deleted'`, or delete for real with `false`.",
      },
    ]
  }
  const path = guessSoftDelete(model)
  if (!path) return []
  const cause = `"${path}" seems to mark deleted documents, but Delete removes them for real.`
  return [
    {
      kind: 'guess',
      cause,
      remedy: `Add \`softDelete: '${path}'\` to mark and hide them, or \`false\` to go on so.`,
    },
  ]
}

export function softDeleteOf(
  model: AnyModel,
  option: string | false | undefined,
  place: string,
  report: Report,
): SoftDelete | undefined {
  const path = option ?? (hasDeletePlugin(model) && 'deleted')
  if (path === false) return undefined
  const [flags, dates] = [pathsOfType(model, 'Boolean'), pathsOfType(model, 'Date')]
  const isFlag = flags.includes(path)
  if (!isFlag && !dates.includes(path)) {
    const hint = didYouMean(path, [...flags, ...dates])
    report(place, `"${path}" is not a Boolean or Date path that can be changed`, hint)
    return undefined
  }
  const bare = (name: string): string => name.replace(/^is|_/g, '').toLowerCase()
  const time = isFlag ? dates.find((date) => bare(date) === `${bare(path)}at`) : path
  return {
    living: { [path]: isFlag ? { $ne: true } : null },
    paths: [...new Set([path, time ?? path])],
    isMarked(stored) {
      const value = valueAt(stored, path.split('.'))
      return isFlag ? value === true : !isAbsent(value ?? undefined)
    },
    marked: (stored) =>
      applyEdits(stored, [
        ...(isFlag ? [{ path: path.split('.'), to: true }] : []),
        ...(time ? [{ path: time.split('.'), to: new Date() }] : []),
      ]),
  }
}
