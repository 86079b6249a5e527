import { objectFrom } from '../../fields/objects.ts'
import { Refusal } from '../../fields/refusal.ts'
import { sameValue, type StoredDocument } from '../../fields/stored.ts'
import type { IndexSummary } from '../../protocol/manifest.ts'
import { allOf, anyOf, withIds, type Condition } from '../../query/conditions.ts'
import type { Position } from '../../query/cursor.ts'
import { rangesAfter, sortValuesOf, tiedWith } from '../../query/keyset.ts'
import { reversed, sortSpecification, type SortKey } from '../../query/sort.ts'
import type { Call } from '../call.ts'
import { documentsOf, indexesOf } from '../store.ts'
import type { ReadPlan } from './plan.ts'

/** How an index serves a sort. Ties are settled by `_id`, which few indexes end with. */
type Support = 'whole' | 'withoutId' | 'none'

/** Up to `limit` documents from a position, in the order of reading. */
export async function readPage(
  call: Call,
  plan: ReadPlan,
  position: Position,
  limit: number,
): Promise<StoredDocument[]> {
  const sort = position.backwards ? reversed(plan.sort) : plan.sort
  const isPlain = sort.length === 1 || sort.some((key) => key.mayBeList)
  const support = isPlain ? 'whole' : supportOf(await indexesOf(call.runtime.store, plan.collection), sort)
  const pager = new Pager(call, plan, support)
  const { skip = 0, afterId } = position
  if (skip > 0 && support !== 'withoutId') return pager.find({}, sort, limit, skip)

  let { after } = position
  if (skip > 0 || afterId !== undefined) {
    const [before] =
      skip > 0 ? await pager.documentAt(skip - 1, sort) : await pager.find(withIds([afterId]), sort, 1)
    if (!before && skip > 0) return []
    if (!before) throw new Refusal('bad_query', 'The document that this cursor follows is gone. Start again.')
    after = sortValuesOf(before, sort)
  }
  if (!after) return pager.ordered({}, sort, limit)
  const ranges = rangesAfter(after, sort)
  if (support === 'none') return pager.find(anyOf(ranges.map(({ condition }) => condition)), sort, limit)
  const found: StoredDocument[] = []
  for (const range of ranges) {
    if (found.length < limit)
      found.push(...(await pager.ordered(range.condition, range.sort, limit - found.length)))
  }
  return found
}

function supportOf(indexes: IndexSummary[], sort: SortKey[]): Support {
  const serves = (keys: SortKey[]): boolean =>
    indexes.some((index) => {
      const entries = Object.entries(index.keys)
      const run = entries.slice(
        Math.max(
          0,
          entries.findIndex(([path]) => path === keys[0]?.path),
        ),
      )
      const flip = Number(run[0]?.[1]) * (keys[0]?.direction ?? 1)
      return keys.every(
        ({ path, direction }, place) => run[place]?.[0] === path && run[place][1] === direction * flip,
      )
    })
  return serves(sort) ? 'whole' : serves(sort.slice(0, -1)) ? 'withoutId' : 'none'
}

class Pager {
  private readonly documents: ReturnType<typeof documentsOf>
  private readonly options: { maxTimeMS: number; bsonRegExp: true }
  private readonly filter: Condition
  private readonly support: Support

  constructor({ runtime }: Call, { collection, filter }: ReadPlan, support: Support) {
    this.documents = documentsOf(runtime.store, collection)
    this.options = { maxTimeMS: runtime.limits.queryMs, bsonRegExp: true }
    this.filter = filter
    this.support = support
  }

  find(condition: Condition, sort: SortKey[], limit: number, skip = 0): Promise<StoredDocument[]> {
    // One more than the limit, so that the first batch also closes the cursor.
    const options = { ...this.options, sort: sortSpecification(sort), limit, skip, batchSize: limit + 1 }
    return this.documents.find(allOf([this.filter, condition]), options).toArray()
  }

  /**
   * Asking for `_id` as well would make MongoDB sort the whole collection. So the index gives the page, and
   * only a tie that runs over the page's end is read again, in the order of its ids.
   */
  async ordered(condition: Condition, sort: SortKey[], limit: number): Promise<StoredDocument[]> {
    if (this.support !== 'withoutId' || sort.length === 1) return this.find(condition, sort, limit)
    const leading = sort.slice(0, -1)
    const pipeline = [
      { $match: allOf([this.filter, condition]) },
      { $sort: sortSpecification(leading) },
      { $limit: limit + 1 },
      { $sort: sortSpecification(sort) },
    ]
    const found = await this.documents
      .aggregate(pipeline, { ...this.options, batchSize: limit + 2 })
      .toArray()
    const beyond = found[limit]
    if (!beyond) return found
    const tie = sortValuesOf(beyond, leading)
    const settled = found.filter((document) => !sameValue(sortValuesOf(document, leading), tie))
    if (settled.length === limit) return settled
    const tied = await this.find(
      allOf([condition, tiedWith(tie, leading)]),
      sort.slice(-1),
      limit - settled.length,
    )
    return [...settled, ...tied]
  }

  /** Finds the sort's values at a place, and then the place among the ids that share them. */
  async documentAt(place: number, sort: SortKey[]): Promise<StoredDocument[]> {
    const [leading, byId] = [sort.slice(0, -1), sort.slice(-1)]
    // With only these values asked for, the index answers without reading the documents that are skipped.
    const projection = {
      _id: 0,
      ...objectFrom(
        leading.map(({ path }) => path),
        () => 1,
      ),
    }
    const options = { ...this.options, sort: sortSpecification(leading), skip: place, projection }
    const pivot = await this.documents.findOne(this.filter, options)
    if (!pivot) return []
    const tie = tiedWith(sortValuesOf(pivot, leading), leading)
    const tied = await this.find(tie, leading, 2)
    if (tied.length < 2) return tied
    const upToPlace = [{ $match: this.filter }, { $sort: options.sort }, { $limit: place + 1 }]
    const counted = await this.documents
      .aggregate([...upToPlace, { $match: tie }, { $count: 'ties' }], this.options)
      .next()
    return this.find(tie, byId, 1, (counted?.ties ?? 1) - 1)
  }
}
