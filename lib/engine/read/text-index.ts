import type { View } from '../../access/view.ts'
import type { Collection } from '../../collections/collection.ts'
import { conceals } from '../../fields/members.ts'
import { resolvePath } from '../../fields/paths.ts'
import type { IndexSummary } from '../../protocol/manifest.ts'
import { allOf, type Condition } from '../../query/conditions.ts'
import type { Call } from '../call.ts'
import { documentsOf, indexesOf } from '../store.ts'
import { findBatches } from './streaming/batches.ts'

/** Under this many documents a scan is quick, and it also finds parts of words. */
const INDEX_FROM_DOCUMENTS = 10_000

function textPaths(indexes: IndexSummary[]): string[] {
  const keys = indexes.flatMap((index) => Object.entries(index.keys))
  return keys.filter(([, kind]) => kind === 'text').map(([path]) => path)
}

/** Whether the text index covers only what these views show. The team may have changed it a moment ago, so it is asked afresh. */
export async function maySearchText(
  { runtime: { store } }: Call,
  collection: Collection,
  views: View[],
): Promise<boolean> {
  const paths = store.may('listIndexes', collection.name)
    ? textPaths(await indexesOf(store, collection, true))
    : ['$**']
  return views.every(({ shape, undeclared }) =>
    paths.every((path) =>
      path.endsWith('$**')
        ? undeclared && !conceals(shape)
        : typeof resolvePath(shape, path, undeclared) !== 'string',
    ),
  )
}

/** Narrows a search of a large collection by its text index, as long as the index finds the words. */
export async function withTextIndex(
  call: Call,
  collection: Collection,
  views: View[],
  text: string,
  filter: Condition,
): Promise<Condition> {
  if (/["\\]/.test(text) || textPaths(await indexesOf(call.runtime.store, collection)).length === 0)
    return filter
  const documents = documentsOf(call.runtime.store, collection)
  if ((await documents.estimatedDocumentCount()) < INDEX_FROM_DOCUMENTS) return filter
  if (!(await maySearchText(call, collection, views))) return filter
  const narrowed = allOf([{ $text: { $search: `"${text}"` } }, filter])
  const batches = findBatches(call, collection, narrowed, { projection: { _id: 1 }, limit: 1 })
  // An index with other keys in front cannot serve every query.
  const first = await batches.next().catch(() => undefined)
  await batches.return(undefined)
  return first?.value ? narrowed : filter
}
