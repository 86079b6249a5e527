import type { Collection, Report } from '../collections/collection.ts'
import { checkFieldPath } from '../collections/definitions.ts'
import { notesOf } from '../fields/notes.ts'
import { resolvePath } from '../fields/paths.ts'
import type { DocumentShape } from '../protocol/shape.ts'
import type { Permission } from './role.ts'
import { visibleShape } from './visible-shape.ts'

type Read = Permission['read']

export function shows(shape: DocumentShape, path: string): boolean {
  return typeof resolvePath(shape, path, false) !== 'string'
}

/** What a role sees while it reveals one path. Getters and virtuals get no more than this. */
export function revealedShape({ shape }: Collection, read: Read, path: string): DocumentShape {
  return visibleShape(shape, [typeof read === 'boolean' ? read : { ...read, revealed: path }], 'withheld')
}

export function checkReveals(
  collection: Collection,
  { read, reveal = [] }: Pick<Permission, 'read' | 'reveal'>,
  place: string,
  report: Report,
): void {
  for (const path of reveal) {
    const resolved = resolvePath(collection.shape, path, false)
    if (resolved === 'secret') {
      report(place, `"${path}" is secret, and a secret is never revealed`, 'Take it off the list.')
      continue
    }
    let isField = true
    checkFieldPath(collection, path, place, (...mistake) => ((isField = false), report(...mistake)))
    if (!isField || typeof resolved === 'string') continue
    if (!read) report(place, `"${path}" cannot be revealed by a role that reads no document`, 'Add `query`.')
    else if (shows(visibleShape(collection.shape, [read], 'withheld'), path))
      report(place, `the role sees "${path}" anyway`, 'Hide it in `query`, or name the part that is hidden.')
    else if (resolved.field && notesOf(resolved.field).lookup)
      report(place, `"${path}" stands for other documents`, 'Give the role `query` on those.')
    else if (!shows(revealedShape(collection, read, path), path))
      report(
        place,
        `"${path}" is calculated from a field that the role may not see`,
        'List that one instead.',
      )
  }
}
