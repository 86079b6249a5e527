import type { Collection } from '../../collections/collection.ts'
import type { Call } from '../../engine/call.ts'
import { isTimeout } from '../../engine/database/failure.ts'
import { hasCollationOf } from '../../engine/indexes.ts'
import { readOptions } from '../../engine/read/options.ts'
import { planRead, type ReadPlan } from '../../engine/read/plan.ts'
import type { ReadQuery } from '../../engine/read/query.ts'
import { documentsOf, indexesOf } from '../../engine/store.ts'
import { resolvePath } from '../../fields/paths.ts'
import type { AdviceReply, IndexKeys } from '../../protocol/insight.ts'
import type { IndexSummary } from '../../protocol/manifest.ts'
import { sortSpecification } from '../../query/sort.ts'
import { conflictingIndex, whyUnbuildable } from './build.ts'
import { suggestIndexKeys } from './suggest-keys.ts'
import { requireAdmin } from './manage.ts'
import { joinsIn, replacingJoins } from '../../engine/read/joins/join.ts'
import { matchingOf } from '../../engine/read/joins/matching.ts'

const PAGE = 50
/** Reading fewer documents than this takes a few milliseconds, with or without an index. */
const FEWEST_WORTH_AN_INDEX = 5000
const MOST_EXPLAIN_MS = 2000

type Advice = Omit<AdviceReply, '_success'>
type Query = Pick<ReadPlan, 'collection' | 'filter' | 'sort'>

/** The index that would serve a query whose first page reads far more than it returns, or why none can. */
export async function adviseIndex(call: Call, collection: Collection, query: ReadQuery): Promise<Advice> {
  requireAdmin(call)
  const plan = await planRead(call, collection, query)
  return adviseWithJoins(call, { ...plan, sort: plan.joined.length > 0 ? [] : plan.sort })
}

/** A join reads its targets' keys, which an index that ends in them holds. Those reads come first. */
async function adviseWithJoins(call: Call, query: Query): Promise<Advice> {
  for (const { collection, filter, foreignField: path } of joinsIn(query.filter)) {
    const sort: Query['sort'] = [{ path, direction: 1, mayBeList: false }]
    const { _item } = await adviseWithJoins(call, { collection, filter, sort })
    if (_item) return { _item: { collection: collection.name, ..._item } }
  }
  return advise(call, query)
}

async function advise(call: Call, plan: Query): Promise<Advice> {
  const { collection } = plan
  const byKeys = replacingJoins(plan.filter, ({ localField }) => ({ [localField]: { $in: [] } }))
  const sort = plan.sort.map(({ path, direction }): [string, 1 | -1] => [path, direction])
  const keys = suggestIndexKeys(byKeys, sort, (path) => listOf(collection, path))
  const paths = Object.keys(keys)
  const isUsable = (path: string): boolean => typeof resolvePath(collection.shape, path, false) !== 'string'
  if (paths[0] === undefined || paths[0] === '_id' || !paths.every(isUsable)) return { _item: null }
  const alike = (await indexesOf(call.runtime.store, collection, true)).filter((one) => serves(one, keys))
  const usable = alike.filter((index) => hasCollationOf(index, collection, collection))
  if (usable.some(({ hidden }) => !hidden)) return { _item: null }
  const cost = await explain(call, plan)
  if (cost && cost.examined < FEWEST_WORTH_AN_INDEX) return { _item: null }
  const obstacle = whyUnbuildable(collection, { keys }) ?? (usable[0] && conflictingIndex(usable[0]))
  if (obstacle) return { _item: null, _reason: obstacle }
  const reason =
    alike[0] && `The index "${alike[0].name}" has these keys, but another collation than this query.`
  return { _item: { keys, ...cost }, _reason: reason }
}

/** The outermost list on a path. */
function listOf({ shape }: Collection, path: string): string | undefined {
  const prefixes = path.split('.').map((_, end, keys) => keys.slice(0, end + 1).join('.'))
  return prefixes.find((prefix) => {
    const resolved = resolvePath(shape, prefix, false)
    return typeof resolved !== 'string' && resolved.shapes.some(({ kind }) => kind === 'array')
  })
}

/** An index is read in either direction, and paging settles ties without `_id` in it. */
function serves(index: IndexSummary, keys: IndexKeys): boolean {
  const wanted = Object.entries(keys).filter(([path], place, all) => path !== '_id' || place < all.length - 1)
  const built = Object.entries(index.keys)
  const matches = (flip: number): boolean =>
    wanted.every(
      ([path, direction], place) => built[place]?.[0] === path && built[place][1] === direction * flip,
    )
  return !index.partial && !index.sparse && (matches(1) || matches(-1))
}

/** Undefined when the query does not finish in time, which is an answer too. */
async function explain(call: Call, plan: Query): Promise<{ examined: number; returned: number } | undefined> {
  const { runtime } = call
  const maxTimeMS = Math.min(runtime.limits.queryMs, MOST_EXPLAIN_MS)
  try {
    const { filter } = await matchingOf(call, { collection: plan.collection, filter: plan.filter }, 'first')
    const explained = await documentsOf(runtime.store, plan.collection)
      .find(filter, {
        sort: sortSpecification(plan.sort),
        limit: PAGE,
        collation: readOptions(call, plan.collection).collation,
      })
      .explain({ verbosity: 'executionStats', maxTimeMS })
    // A view's figures are those of the first stage of its pipeline.
    const stats = explained.executionStats ?? explained.stages?.[0]?.$cursor?.executionStats
    if (!stats) return { examined: 0, returned: 0 }
    if (stats.executionSuccess === false) return undefined
    return { examined: Math.max(stats.totalDocsExamined, stats.totalKeysExamined), returned: stats.nReturned }
  } catch (error) {
    if (isTimeout(error)) return undefined
    throw error
  }
}
