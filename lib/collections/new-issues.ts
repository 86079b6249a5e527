import { valueAt } from '../fields/objects.ts'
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
    const isUntouched = (keys: string[]): boolean => sameValue(valueAt(earlier, keys), valueAt(result, keys))
    const old = problemsOf(earlier).filter(({ path }) => isUntouched(path ? path.split('.') : []))
    fresh = fresh.filter(({ path }) => !old.some((known) => isWithin(path, known.path)))
  }
  const issues = mergeIssues(write.issues, fresh)
  if (issues.length > 0) throw invalid(issues)
}
