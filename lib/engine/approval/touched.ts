import type { Collection } from '../../collections/collection.ts'
import { sameValue, type StoredDocument } from '../../fields/bson/stored.ts'
import { isContainer, own, valueAt } from '../../fields/objects.ts'
import { editsBetween } from '../../fields/patches/edits.ts'
import { fieldPaths, type FieldPath } from '../../fields/paths.ts'
import type { DocumentShape } from '../../protocol/shape.ts'
import type { Plan } from '../write/request.ts'

/** The values at a path, through any lists on the way. A missing one keeps its place, so that a move shows. */
export function projected(value: unknown, keys: string[]): unknown {
  const [key, ...rest] = keys
  if (key === undefined) return value
  if (!Array.isArray(value)) return isContainer(value) ? projected(own(value, key), rest) : undefined
  const items = value.map((item) => projected(item, keys) ?? null)
  return items.some((item) => item !== null) ? items : undefined
}

/** The declared fields whose values differ, outer ones too. */
export function changedFields(shape: DocumentShape, from: unknown, to: unknown): FieldPath[] {
  const isChanged = (keys: string[]): boolean => !sameValue(projected(from, keys), projected(to, keys))
  const same = new Set<string>()
  return fieldPaths(shape).filter(({ path }) => {
    const keys = path.split('.')
    if (!same.has(keys.slice(0, -1).join('.')) && isChanged(keys)) return true
    same.add(path)
    return false
  })
}

/** What the caller's own edit changes, before any hook. A secret that was sent counts, whether or not it differs. */
export function editedFields({ shape }: Collection, { rules, before, secretsSent = [] }: Plan): FieldPath[] {
  if (!('save' in rules)) return []
  const sent = secretsSent.map((path) => path.replace(/\.\d+(?=\.|$)/g, ''))
  const changed = changedFields(shape, rules.save.shown ?? before?.document, rules.save.intended)
  return [...changed, ...fieldPaths(shape).filter(({ path }) => sent.includes(path))]
}

/** The stored values that an edit rests on. A place in a list means little once items move, so a list counts whole. */
export function touchedPaths(from: StoredDocument, to: StoredDocument, secretsSent: string[]): string[][] {
  const edited = [
    ...editsBetween(from, to).map(({ path }) => path),
    ...secretsSent.map((path) => path.split('.')),
  ]
  const paths = edited.map((path) => {
    const list = path.findIndex((_, last) => Array.isArray(valueAt(from, path.slice(0, last + 1))))
    return list === -1 ? path : path.slice(0, list + 1)
  })
  return [...new Set(paths.map((path) => JSON.stringify(path)))]
    .sort()
    .map((text) => JSON.parse(text) as string[])
}
