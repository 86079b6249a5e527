import { own, valueAt } from '../fields/objects.ts'
import { invalid, isWithin, mergeIssues, type Issue } from '../fields/refusal.ts'
import { sameValue, type StoredDocument } from '../fields/stored.ts'
import type { Save } from './collection.ts'

/**
 * Refuses a write for the faults that it brings. A fault that an untouched value already had does not
 * block an edit elsewhere, or old data could be repaired only all at once.
 */
export function refuseNewIssues(
  write: Pick<Save, 'stored' | 'precedent' | 'issues'>,
  result: StoredDocument,
  found: Issue[],
  problemsOf: (stored: StoredDocument) => Issue[],
): void {
  let fresh = found
  for (const earlier of [write.stored, write.precedent]) {
    if (!earlier || fresh.length === 0) continue
    const known = problemsOf(earlier).map(({ path }) => path)
    fresh = fresh.filter(({ path }) => {
      const keys = path ? path.split('.') : []
      const before = pathBefore(keys, earlier, result)
      const isKnown = known.some((old) => isWithin(before.join('.'), old) || isWithin(old, before.join('.')))
      return !isKnown || !sameValue(valueAt(earlier, before), valueAt(result, keys))
    })
  }
  const issues = mergeIssues(write.issues, fresh)
  if (issues.length > 0) throw invalid(issues)
}

/** Where a value was before the items of the lists on its path were moved. */
function pathBefore([key, ...rest]: string[], earlier: unknown, result: unknown): string[] {
  if (key === undefined) return []
  const item = own(result, key)
  const isMoved = Array.isArray(earlier) && !sameValue(own(earlier, key), item)
  const place = isMoved ? earlier.findIndex((other) => sameValue(other, item)) : -1
  const before = place < 0 ? key : String(place)
  return [before, ...pathBefore(rest, own(earlier, before), item)]
}
