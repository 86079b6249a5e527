// MongoDB sorts a list by its least item one way and by its greatest the other. So no range of values finds its
// place, and reading backwards is not the same order reversed. A field may hold one whatever its type says.
import { isContainer, own } from '../../../fields/objects.ts'
import type { IndexSummary } from '../../../protocol/manifest.ts'
import { allOf, anyOf } from '../../../query/conditions.ts'
import type { Call } from '../../call.ts'
import { indexesOf } from '../../store.ts'
import { countMatching } from '../count.ts'
import { readOptions } from '../options.ts'
import type { ReadPlan } from '../plan.ts'

/** Whether any document of a plan can have a list where it is sorted, or a symbol, which no collation orders. */
export async function maySortByArray(call: Call, plan: ReadPlan): Promise<boolean> {
  const { collection, filter, sort } = plan
  const checksIds = !['view', 'timeseries'].includes(collection.storage.kind)
  const paths = sort.map(({ path }) => path).filter((path) => path !== '_id' || !checksIds)
  if (paths.length === 0) return false
  const indexes = checksIds ? await indexesOf(call.runtime.store, collection) : []
  const cleared = await Promise.all(paths.map((path) => isClearedByIndex(call, plan, indexes, path)))
  const options = readOptions(call, collection)
  const $type = options.collation || collection.storage.collation ? ['array', 'symbol'] : 'array'
  const doubtful = paths
    .filter((_, place) => !cleared[place])
    .flatMap((path) =>
      path.split('.').map((_, depth, keys) => ({ [keys.slice(0, depth + 1).join('.')]: { $type } })),
    )
  if (doubtful.length === 0) return false
  return (await countMatching(call, { collection, filter: allOf([filter, anyOf(doubtful)]) }, 1)) > 0
}

/** An index knows whether it has ever held a list, which spares reading every document. Only `explain` tells. */
async function isClearedByIndex(
  { runtime }: Call,
  { collection }: ReadPlan,
  indexes: IndexSummary[],
  path: string,
): Promise<boolean> {
  const index = indexes.find(({ keys, partial }) => !partial && typeof keys[path] === 'number')
  if (!index) return false
  const explain = { find: collection.name, hint: index.name }
  // The index may be hidden, or gone by now.
  const explained = await runtime.store
    .databaseOf(collection.name)
    .command({ explain, verbosity: 'queryPlanner' })
    .catch(() => undefined)
  const scans = scansIn(explained)
  return (
    scans.length > 0 &&
    scans.every(
      (scan) => own(scan, 'isMultiKey') === false || String(own(own(scan, 'multiKeyPaths'), path)) === '',
    )
  )
}

function scansIn(stage: unknown): unknown[] {
  if (own(stage, 'stage') === 'IXSCAN') return [stage]
  return isContainer(stage) ? Object.values(stage).flatMap(scansIn) : []
}
