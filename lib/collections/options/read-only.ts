import type { Collection, Report } from '../collection.ts'
import { checkFieldPath } from '../definitions.ts'
import { fieldsAt } from './fields-at.ts'

/** Marks the fields that only operations and hooks may change. */
export function applyReadOnly(
  collection: Collection,
  paths: string[] = [],
  place: string,
  report: Report,
): void {
  const { shape, ctor, policy, behaviour } = collection
  for (const path of paths) {
    checkFieldPath(collection, path, `${place}.readOnly`, report)
    for (const field of fieldsAt(shape, path)) {
      if (field.readOnly === 'calculated') field.isInput = false
      else if (field.readOnly !== 'system') field.readOnly = 'managed'
      if (field.readOnly !== 'managed' || !field.required || field.hasDefault) continue
      if (policy.create && !ctor && behaviour.restampIfHookless())
        collection.notices.push({
          kind: 'limit',
          cause: `"${path}" is required and read-only, and no default or hook fills it in, so nobody can add one.`,
          remedy: 'Give it a default, or take it out of readOnly.',
        })
    }
  }
}
