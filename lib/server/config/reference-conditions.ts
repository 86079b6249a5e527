import type { Collection, Report } from '../../collections/collection.ts'
import { messageOf, Refusal } from '../../errors.ts'
import { referencePaths } from '../../fields/reference-paths.ts'
import { parseWhere, type FilterLimits } from '../../query/where.ts'

export function refuseParameter(): never {
  throw new Refusal('bad_query', 'Nobody is asked for a $param here.')
}

/** A reference's `where` that could not be run would refuse every write. It is tried on single documents, as a row rule is. */
export function checkReferenceConditions(
  collections: Collection[],
  limits: FilterLimits,
  report: Report,
): void {
  for (const { key, shape: root } of collections) {
    for (const { path, shape } of referencePaths(root)) {
      for (const target of collections.filter(({ name }) => shape.where && shape.to.includes(name))) {
        const view = { shape: target.shape, undeclared: false }
        try {
          parseWhere(shape.where, { view, limits, isRowRule: true, onParameter: refuseParameter })
        } catch (error) {
          const hint = `Write a filter on the stored fields of ${target.pluralTitle} that can be read.`
          report(`${key}.references.${path}.where`, messageOf(error), hint)
        }
      }
    }
  }
}
