import { objectFrom } from '../../fields/objects.ts'
import type { StoredDocument } from '../../fields/stored.ts'
import { allOf, anyOf, type Condition } from '../../query/conditions.ts'
import { areTied, endingAt, rangesAfter, sortValuesOf, startingAt, tiedWith } from '../../query/keyset.ts'
import { sortSpecification, type SortKey } from '../../query/sort.ts'
import type { Call } from '../call.ts'
import type { Store } from '../store.ts'
import { readInOneTrip } from './one-trip.ts'
import type { ReadPlan } from './plan.ts'

/** How an index serves a sort. Ties are settled by `_id`, which few indexes end with. */
export type Support = 'whole' | 'withoutId' | 'none'

/** A page that starts at a value allows for this many earlier documents that share it. */
const FEW_TIES = 4

/** The queries that give a plan's documents in the order of a sort. */
export class Pager {
  private readonly store: Store
  private readonly name: string
  private readonly maxTimeMS: number
  private readonly filter: Condition
  private readonly support: Support
  private readonly mayCollate: boolean

  constructor({ runtime }: Call, { collection, filter }: ReadPlan, support: Support, mayCollate: boolean) {
    this.store = runtime.store
    this.name = collection.name
    this.maxTimeMS = runtime.limits.queryMs
    this.filter = filter
    this.support = support
    this.mayCollate = mayCollate
  }

  find(condition: Condition, sort: SortKey[], limit: number, skip = 0): Promise<StoredDocument[]> {
    return readInOneTrip(this.store, {
      find: this.name,
      filter: allOf([this.filter, condition]),
      sort: sortSpecification(sort),
      limit,
      skip,
      // One more than the limit, so that the first batch also closes the cursor.
      batchSize: limit + 1,
      maxTimeMS: this.maxTimeMS,
    })
  }

  /**
   * Asking for `_id` as well would make MongoDB sort the whole collection. So the index gives the page, and
   * only a tie that runs over the page's end is read again, in the order of its ids.
   */
  async ordered(condition: Condition, sort: SortKey[], limit: number): Promise<StoredDocument[]> {
    if (this.support !== 'withoutId' || sort.length === 1) return this.find(condition, sort, limit)
    const found = await this.window(condition, sort, limit + 1)
    return found.length > limit ? this.settleLastTie(found, condition, sort, limit) : found
  }

  /** The documents that follow the one with these values. */
  async after(
    values: unknown[],
    sort: SortKey[],
    limit: number,
    amongTies: boolean,
  ): Promise<StoredDocument[]> {
    const ranges = rangesAfter(values, sort)
    const following = anyOf(ranges.map(({ condition }) => condition))
    if (this.support === 'none') return this.find(following, sort, limit)
    const atOnce = !amongTies && (await this.startingAtValue(values[0], following, sort, limit))
    if (atOnce) return atOnce
    const found: StoredDocument[] = []
    for (const range of ranges) {
      if (found.length < limit)
        found.push(...(await this.ordered(range.condition, range.sort, limit - found.length)))
    }
    return found
  }

  /** Finds the sort's values at a place, and then the place among the ids that share them. */
  async documentAt(place: number, sort: SortKey[]): Promise<StoredDocument[]> {
    const [leading, byId] = [sort.slice(0, -1), sort.slice(-1)]
    const paths = leading.map(({ path }) => path)
    const inOrder = { $sort: sortSpecification(leading) }
    // With only these values asked for, the index answers without reading the documents that are skipped.
    const valuesOnly = { $project: { _id: 0, ...objectFrom(paths, () => 1) } }
    const [pivot] = await this.aggregate({}, [inOrder, { $skip: place }, { $limit: 1 }, valuesOnly], 1)
    if (!pivot) return []
    const tie = tiedWith(sortValuesOf(pivot, leading), leading)
    const tied = await this.find(tie, leading, 2)
    if (tied.length < 2) return tied
    const tiesUpToPlace = [inOrder, { $limit: place + 1 }, { $match: tie }, { $count: 'ties' }]
    const [counted] = await this.aggregate({}, tiesUpToPlace, 1)
    return this.find(tie, byId, 1, Number(counted?.ties ?? 1) - 1)
  }

  /** One query in the place of two, for a sort by one field. Undefined near the end, or where many share the value. */
  private async startingAtValue(
    value: unknown,
    following: Condition,
    sort: SortKey[],
    limit: number,
  ): Promise<StoredDocument[] | undefined> {
    const [key] = sort
    if (!key || sort.length !== 2 || value === null) return undefined
    const start = startingAt(key, value)
    const found = await this.window(start, sort, limit + 1 + FEW_TIES, following)
    if (found.length <= limit || areTied(sortValuesOf(found.at(-1) ?? {}, [key]), [value])) return undefined
    return this.settleLastTie(found, allOf([start, following]), sort, limit)
  }

  /** The first documents of an index, put in the order of the whole sort. `kept` then leaves some out. */
  private window(
    condition: Condition,
    sort: SortKey[],
    size: number,
    kept?: Condition,
  ): Promise<StoredDocument[]> {
    const indexed = this.support === 'whole' ? sort : sort.slice(0, -1)
    const stages = [
      { $sort: sortSpecification(indexed) },
      { $limit: size },
      { $sort: sortSpecification(sort) },
    ]
    return this.aggregate(condition, kept ? [...stages, { $match: kept }] : stages, size)
  }

  /** A window may end in the middle of a tie, and then lack its lowest ids. */
  private async settleLastTie(
    found: StoredDocument[],
    condition: Condition,
    sort: SortKey[],
    limit: number,
  ): Promise<StoredDocument[]> {
    if (this.support === 'whole') return found.slice(0, limit)
    const leading = sort.slice(0, -1)
    const tie = sortValuesOf(found.at(-1) ?? {}, leading)
    // Under a collation, only MongoDB knows which texts tie.
    if (this.mayCollate && tie.some((value) => typeof value === 'string')) {
      const ends = leading.slice(0, 1).map((key) => (tie[0] === null ? undefined : endingAt(key, tie[0])))
      return this.find(allOf([condition, ...ends]), sort, limit)
    }
    const settled = found.slice(
      0,
      found.findIndex((document) => areTied(sortValuesOf(document, leading), tie)),
    )
    if (settled.length >= limit) return found.slice(0, limit)
    const tied = allOf([condition, tiedWith(tie, leading)])
    return [...settled, ...(await this.find(tied, sort.slice(-1), limit - settled.length))]
  }

  private aggregate(condition: Condition, stages: object[], most: number): Promise<StoredDocument[]> {
    return readInOneTrip(this.store, {
      aggregate: this.name,
      pipeline: [{ $match: allOf([this.filter, condition]) }, ...stages],
      cursor: { batchSize: most + 1 },
      maxTimeMS: this.maxTimeMS,
    })
  }
}
