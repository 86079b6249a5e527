import { holdsUndefined, parseRule } from '../../access/rows.ts'
import type { Collection, Report } from '../../collections/collection.ts'
import { didYouMean } from '../../collections/definitions.ts'
import { messageOf } from '../../errors.ts'
import { fieldPaths, resolvePath } from '../../fields/paths.ts'
import { mentionedPaths } from '../../query/mentions.ts'
import type { FilterLimits } from '../../query/where.ts'
import { refuseParameter } from './reference-conditions.ts'

/** A `when` that could not be run would keep its operation from every document. */
export function checkOperationConditions(
  collections: Collection[],
  limits: FilterLimits,
  report: Report,
): void {
  for (const collection of collections) {
    const { key, shape, operations } = collection
    for (const { name, when } of operations.values()) {
      if (!when) continue
      const place = `${key}.operations.${name}.when`
      if (holdsUndefined(when)) report(place, 'holds an undefined value', 'Give it a value, or remove it.')
      try {
        parseRule(collection, when, { limits, onParameter: refuseParameter })
      } catch (error) {
        const unknown = mentionedPaths(when).find(
          (path) => !path.endsWith('.') && resolvePath(shape, path, false) === 'unknown',
        )
        const known = fieldPaths(shape).map(({ path }) => path)
        const hint = unknown ? didYouMean(unknown, known) : 'Write a filter on its own stored fields.'
        report(place, messageOf(error), hint)
      }
    }
  }
}
