import { isPlainObject, type Members } from '../../../fields/objects.ts'
import type { AnyModel } from '../../collection.ts'
import { hydrateWithout } from './releases.ts'
import type { LiveDocument, ValidationFailure } from './types.ts'

/** For this folder alone. */
export type PrivateDocument = LiveDocument & {
  $__: {
    validationError?: ValidationFailure
    activePaths?: { states?: Partial<Record<'default' | 'modify', Members>> }
  }
  $getAllSubdocs(): PrivateDocument[]
  $setIndex?(index: number): void
  $isModified(path?: unknown, options?: unknown, modifiedPaths?: string[]): boolean
  invalidate(path: string, error: unknown, ...rest: unknown[]): unknown
  unmarkModified(path: string): void
  toObject(options: Members): Members
  validate(): Promise<void>
}

// Mongoose copies these and adds to the copy, which V8 does twice as fast for an object with no prototype.
const asStored = {
  __proto__: null,
  depopulate: true,
  flattenDecimals: false,
  flattenObjectIds: false,
  flattenUUIDs: false,
  getters: false,
  minimize: false,
  transform: false,
  useProjection: false,
  versionKey: true,
  virtuals: false,
  _skipDepopulateTopLevel: true,
}

export function newDocument(model: AnyModel, values: unknown): LiveDocument {
  return new model(values as Members) as unknown as LiveDocument
}

/** What only the loading fills in or casts is not stored, so it does not count as a change. */
export function loadDocument(
  model: AnyModel,
  values: unknown,
  projection?: Record<string, number>,
): LiveDocument {
  const loaded = hydrateWithout(model, values as Members, projection) as PrivateDocument
  for (const path of Object.keys({ ...pathsIn(loaded, 'default'), ...pathsIn(loaded, 'modify') }))
    loaded.unmarkModified(path)
  return loaded
}

/** Reads need none of it, and so go on where a release has moved it. The self-test then bars writes. */
export function pathsIn(document: LiveDocument, state: 'default' | 'modify'): Members {
  return (document as PrivateDocument).$__.activePaths?.states?.[state] ?? {}
}

/** Whatever the schema's options say of `toObject`. */
export function valuesOf(document: LiveDocument): Members {
  return (document as PrivateDocument).toObject(asStored)
}

/** The paths that could not be cast, or were invalidated, since the last validation. */
export function invalidPathsOf(document: LiveDocument): string[] {
  return Object.keys((document as PrivateDocument).$__.validationError?.errors ?? {}).map(withoutWildcard)
}

export function forgetInvalidPaths(document: LiveDocument): void {
  const root = document as PrivateDocument
  for (const { $__ } of [root, ...root.$getAllSubdocs()]) $__.validationError = undefined
}

/** In a failure's path, Mongoose writes `$*` for a key of a map that it cannot name. */
export function withoutWildcard(path: string): string {
  return path.replace(/\.\$\*.*/, '')
}

export function isLiveDocument(value: unknown): value is LiveDocument {
  return typeof value === 'object' && value !== null && '$__' in value && !Reflect.get(value, '$__isNested')
}

/** The innermost document or subdocument that holds a path, and the rest of the path. */
export function ownerOf(root: LiveDocument, path: string[]): { owner: LiveDocument; rest: string } {
  for (let length = path.length - 1; length > 0; length--) {
    const owner = root.get(path.slice(0, length).join('.'))
    if (isLiveDocument(owner)) return { owner, rest: path.slice(length).join('.') }
  }
  return { owner: root, rest: path.join('.') }
}

function rootOf(document: LiveDocument): LiveDocument {
  return (document as { ownerDocument?(): LiveDocument }).ownerDocument?.() ?? document
}

/** The top-level document that holds this one, and the path to it. A subdocument that was removed has none. */
export function placeOf(document: LiveDocument): { root: LiveDocument; path: string[] } | undefined {
  const root = rootOf(document)
  const search = (value: unknown): string[] | undefined => {
    if (value === document) return []
    // A populated document is no part of this one, and may lead back to it.
    if (isLiveDocument(value)) return rootOf(value) === root ? search(Reflect.get(value, '_doc')) : undefined
    const members = rawItemsOf(value) ?? (isPlainObject(value) ? value : {})
    for (const [key, member] of value instanceof Map ? value : Object.entries(members)) {
      const rest = search(member)
      if (rest) return [key, ...rest]
    }
    return undefined
  }
  const path = 'collection' in root.constructor ? search(root) : undefined
  return path && { root, path }
}

/** The plain list behind a Mongoose array. */
export function rawItemsOf(value: unknown): readonly unknown[] | undefined {
  return Array.isArray(value) ? (value as { __array?: unknown[] }).__array : undefined
}

/** Puts items that a Mongoose array has already cast in this order, and casts none again. */
export function setRawItems(list: unknown[], items: unknown[]): void {
  const held = rawItemsOf(list) as unknown[]
  held.length = 0
  for (const item of items) held.push(item)
  items.forEach((item, index) => isLiveDocument(item) && (item as PrivateDocument).$setIndex?.(index))
  // Changes nothing, and tells Mongoose that the whole list is to be written.
  list.splice(0, 0)
}
