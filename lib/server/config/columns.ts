import type { Collection } from '../../collections/collection.ts'
import { checkFieldPath } from '../../collections/definitions.ts'
import type { Report } from '../../collections/collection.ts'
import { Refusal } from '../../errors.ts'
import { hopOn, MOST_HOPS } from '../../query/hops.ts'
import { resolvePath } from '../../fields/paths.ts'

/** Reports the columns that name no field, of the collection or of one that its references lead to. */
export function checkColumns(collection: Collection, all: Collection[], place: string, report: Report): void {
  function check(within: Collection, path: string, column: string, hops: number): void {
    const hop = hopOn({ shape: within.shape, undeclared: false }, path)
    const target = all.find(({ name }) => name === hop?.to)
    if (hop && target) {
      if (hops < MOST_HOPS) check(target, hop.rest, column, hops + 1)
      else report(place, `"${column}" goes through more than ${MOST_HOPS} references`, 'End the path sooner.')
    } else if (resolvePath(within.shape, path, false) === 'unknown') {
      const where = hops > 0 ? ` of ${within.pluralTitle}, so there is no column "${column}"` : ''
      checkFieldPath(within, path, place, (at, fault, hint) => report(at, fault + where, hint))
    }
  }
  for (const column of collection.columns ?? []) {
    try {
      check(collection, column, column, 0)
    } catch (error) {
      if (!(error instanceof Refusal)) throw error
      report(place, error.message.replace(/\.$/, ''), 'Show the reference itself.')
    }
  }
}
