import { viewOfGrants, type Grant } from '../../access/view.ts'
import type { Collection } from '../../collections/collection.ts'
import { Refusal } from '../../errors.ts'
import { fieldPaths } from '../../fields/paths.ts'
import type { FieldScope } from '../../query/field-scope.ts'
import { parseSort } from '../../query/sort.ts'
import type { Call } from '../call.ts'
import { documentsOf, indexesOf } from '../store.ts'

/** Under this many documents, a sort is quick without an index. */
export const INDEX_FROM_DOCUMENTS = 10_000
const TIME_OF_CREATION = /^(_?created(_?(at|on))?|date_?created|sys\.origin\.dateTime)$/i

export function maySortBy(sort: string | undefined, views: FieldScope[]): boolean {
  try {
    return Boolean(sort) && views.every((view) => parseSort(sort, view))
  } catch (error) {
    if (error instanceof Refusal) return false
    throw error
  }
}

/**
 * The console's order: the declared one, or newest first where that is cheap. Each of the caller's roles must be
 * able to sort so, since the rows of one that cannot would be left out.
 */
export async function firstOrderOf(
  call: Call,
  collection: Collection,
  readers: Grant[],
): Promise<string | undefined> {
  const views = readers.map((grant) => viewOfGrants(collection, [grant]))
  if (maySortBy(collection.sort, views)) return collection.sort
  if (collection.idShape.kind === 'objectId') return '-_id'
  const created = fieldPaths(collection.shape).find(
    ({ path }) => TIME_OF_CREATION.test(path) && maySortBy(path, views),
  )
  return created && (await sortsCheaply(call, collection, created.path)) ? `-${created.path}` : undefined
}

async function sortsCheaply(
  { runtime: { store } }: Call,
  collection: Collection,
  path: string,
): Promise<boolean> {
  // Counting a view would run it.
  if (['view', 'timeseries'].includes(collection.storage.kind)) return false
  const isIndexed = (await indexesOf(store, collection)).some(
    ({ keys, sparse, partial, hidden, collated }) =>
      Object.keys(keys)[0] === path &&
      typeof keys[path] === 'number' &&
      !(sparse || partial || hidden || collated),
  )
  return isIndexed || (await documentsOf(store, collection).estimatedDocumentCount()) < INDEX_FROM_DOCUMENTS
}
