import type { Issue } from '../../errors.ts'
import { sameValue, type StoredDocument } from '../../fields/bson/stored.ts'
import { ONLY_OPERATIONS } from '../../fields/kinds/object.ts'
import { valueAt } from '../../fields/objects.ts'
import { fieldPaths } from '../../fields/paths.ts'
import type { DocumentShape } from '../../protocol/shape.ts'

const known = new WeakMap<DocumentShape, string[][]>()

/** Those in lists are left out, since they go with their item. */
function managedPaths(shape: DocumentShape): string[][] {
  let paths = known.get(shape)
  if (!paths) {
    const all = fieldPaths(shape)
    const lists = all.filter(({ inList }) => inList).map(({ path }) => `${path}.`)
    paths = all
      .filter(
        ({ path, field }) => field.readOnly === 'managed' && !lists.some((list) => path.startsWith(list)),
      )
      .map(({ path }) => path.split('.'))
    known.set(shape, paths)
  }
  return paths
}

/** The read-only values that differ. The decoder keeps each in its place, but not where the group around it goes. */
export function managedChanges(shape: DocumentShape, from: StoredDocument, to: StoredDocument): Issue[] {
  return managedPaths(shape)
    .filter((path) => !sameValue(valueAt(from, path), valueAt(to, path)))
    .map((path) => ({ path: path.join('.'), message: ONLY_OPERATIONS }))
}
