import { isPlainObject, objectFrom } from '../../../fields/objects.ts'
import type { IndexSummary } from '../../../protocol/manifest.ts'
import { allOf, anyOf, type Condition } from '../../../query/conditions.ts'
import { storedValueAt } from '../../../query/elements.ts'
import { areTied, endingAt, rangesAfter, sortValuesOf, startingAt, tiedWith } from '../../../query/keyset.ts'
import { sortSpecification, type SortKey } from '../../../query/sort.ts'
import type { Call } from '../../call.ts'
import { indexesOf, type Store } from '../../store.ts'
import { readSingleBatch } from './single-batch.ts'
import { readOptions, type ReadOptions } from '../options.ts'
import type { ReadPlan } from '../plan.ts'
import { isTimeout } from '../../database/failure.ts'
import { matchingOf, type Matching } from '../joins/matching.ts'

/** How an index serves a sort. Ties are settled by `_id`, which few indexes end with. */
type IndexSupport = 'whole' | 'withoutId' | 'none'

/** A page that starts at a value allows for this many earlier documents that share it. */
const FEW_TIES = 4

/** Lookups that have not filled a page by now are given up, for the keys of all the targets. */
const HASTY_MS = 200

/** `isShallow` says that few documents are skipped. */
export async function pagerFor(call: Call, plan: ReadPlan, isShallow: boolean): Promise<Pager> {
  const { collection, sort } = plan
  const isPlain = sort.length === 1 || sort.some((key) => key.mayBeList)
  const indexes = isPlain ? [] : await indexesOf(call.runtime.store, collection)
  const mayCollate =
    Boolean(collection.collation ?? collection.storage.collation) || indexes.some(({ collated }) => collated)
  const support = isPlain ? 'whole' : supportOf(indexes, sort)
  const isHasty = isShallow && support !== 'none' && !sort.some((key) => key.mayBeList)
  const matching = await matchingOf(call, plan, isHasty ? 'first' : 'all')
  const thorough = isHasty ? () => matchingOf(call, plan) : undefined
  return new Pager(call, plan, { support, mayCollate, matching, thorough })
}

interface Strategy {
  support: IndexSupport
  mayCollate: boolean
  matching: Matching
  /** What takes the place of a hasty `matching`. */
  thorough?: () => Promise<Matching>
}

/** The queries that give a plan's documents in the order of a sort. Each throws `BatchOverflow` at large ones. */
export class Pager {
  private readonly store: Store
  private readonly name: string
  private readonly options: ReadOptions
  private matching: Matching
  private thorough: Strategy['thorough']
  readonly mayCollate: boolean
  readonly support: IndexSupport

  constructor(call: Call, { collection }: ReadPlan, { support, mayCollate, matching, thorough }: Strategy) {
    this.store = call.runtime.store
    this.name = collection.name
    this.options = readOptions(call, collection)
    this.matching = matching
    this.thorough = thorough
    this.support = support
    this.mayCollate = mayCollate
  }

  find(condition: Condition, sort: SortKey[], limit: number, skip = 0): Promise<Buffer[]> {
    if (!this.matching.isPlain)
      return this.aggregate(condition, sort, [{ $skip: skip }, { $limit: limit }], limit)
    return readSingleBatch(this.store, {
      find: this.name,
      filter: allOf([this.matching.filter, condition]),
      sort: sortSpecification(sort),
      limit,
      skip,
      // One more than the limit, so that the first batch also closes the cursor.
      batchSize: limit + 1,
      ...this.options,
    })
  }

  /**
   * Asking for `_id` as well would make MongoDB sort the whole collection. So the index gives the page, and
   * only a tie that runs over the page's end is read again, in the order of its ids.
   */
  async ordered(condition: Condition, sort: SortKey[], limit: number): Promise<Buffer[]> {
    if (this.support !== 'withoutId' || sort.length === 1) return this.find(condition, sort, limit)
    const found = await this.window(condition, sort, limit + 1)
    return found.length > limit ? this.settleLastTie(found, condition, sort, limit) : found
  }

  /** The documents that follow the one with these values. */
  async after(values: unknown[], sort: SortKey[], limit: number, amongTies: boolean): Promise<Buffer[]> {
    const ranges = rangesAfter(values, sort)
    const following = anyOf(ranges.map(({ condition }) => condition))
    if (this.support === 'none') return this.find(following, sort, limit)
    const atOnce = !amongTies && (await this.startingAtValue(values[0], following, sort, limit))
    return atOnce || this.filled([], ranges, limit)
  }

  /** Documents from a place on. The index gives the values there, and the ids that share them give the rest. */
  async from(place: number, sort: SortKey[], limit: number): Promise<Buffer[]> {
    const [leading, byId] = [sort.slice(0, -1), sort.slice(-1)]
    const paths = leading.map(({ path }) => path)
    // With only these values asked for, the index answers without reading the documents that are skipped.
    const valuesOnly = { $project: { _id: 0, ...objectFrom(paths, () => 1) } }
    const [pivot] = await this.aggregate({}, leading, [{ $skip: place }, { $limit: 1 }, valuesOnly], 1)
    if (!pivot) return []
    const values = sortValuesOf(pivot, leading)
    if (!values) return this.find({}, sort, limit, place)
    const tie = tiedWith(values, leading)
    let found = await this.find(tie, leading, 2)
    if (found.length > 1) {
      const tiesUpToPlace = [{ $limit: place + 1 }, { $match: tie }, { $count: 'ties' }]
      const [counted] = await this.aggregate({}, leading, tiesUpToPlace, 1)
      found = await this.find(tie, byId, limit, Number(counted ? storedValueAt(counted, 'ties') : 1) - 1)
    }
    return this.filled(
      found,
      rangesAfter(values, leading).map((range) => ({ ...range, sort: [...range.sort, ...byId] })),
      limit,
    )
  }

  private async filled(
    found: Buffer[],
    ranges: ReturnType<typeof rangesAfter>,
    limit: number,
  ): Promise<Buffer[]> {
    for (const { condition, sort } of ranges) {
      if (found.length < limit) found.push(...(await this.ordered(condition, sort, limit - found.length)))
    }
    return found
  }

  /** One query in the place of two, for a sort by one field. Undefined near the end, or where many share the value. */
  private async startingAtValue(
    value: unknown,
    following: Condition,
    sort: SortKey[],
    limit: number,
  ): Promise<Buffer[] | undefined> {
    const [key] = sort
    if (!key || sort.length !== 2 || value === null) return undefined
    const start = startingAt(key, value)
    const found = await this.window(start, sort, limit + 1 + FEW_TIES, following)
    if (found.length <= limit || areTied(sortValuesOf(found.at(-1), [key]), [value])) return undefined
    return this.settleLastTie(found, allOf([start, following]), sort, limit)
  }

  /** The first documents of an index, put in the order of the whole sort. `kept` then leaves some out. */
  private window(condition: Condition, sort: SortKey[], size: number, kept?: Condition): Promise<Buffer[]> {
    const indexed = this.support === 'whole' ? sort : sort.slice(0, -1)
    const stages = [{ $limit: size }, { $sort: sortSpecification(sort) }]
    return this.aggregate(condition, indexed, kept ? [...stages, { $match: kept }] : stages, size)
  }

  /** A window may end in the middle of a tie, and then lack its lowest ids. */
  private async settleLastTie(
    found: Buffer[],
    condition: Condition,
    sort: SortKey[],
    limit: number,
  ): Promise<Buffer[]> {
    if (this.support === 'whole') return found.slice(0, limit)
    const leading = sort.slice(0, -1)
    const tie = sortValuesOf(found.at(-1), leading)
    if (!tie) return this.find(condition, sort, limit)
    // Under a collation, only MongoDB knows which texts tie.
    if (this.mayCollate && tie.some((value) => typeof value === 'string' || isPlainObject(value))) {
      const ends = leading.slice(0, 1).map((key) => (tie[0] === null ? undefined : endingAt(key, tie[0])))
      return this.find(allOf([condition, ...ends]), sort, limit)
    }
    const settled = found.slice(
      0,
      found.findLastIndex((document) => !areTied(sortValuesOf(document, leading), tie)) + 1,
    )
    // A list or a symbol may belong to the tie without seeming to.
    if (settled.length > 0 && !sortValuesOf(settled.at(-1), leading)) return this.find(condition, sort, limit)
    if (settled.length >= limit) return found.slice(0, limit)
    const tied = await this.find(
      allOf([condition, tiedWith(tie, leading)]),
      sort.slice(-1),
      limit - settled.length,
    )
    const isSound = tied.every((document) => sortValuesOf(document, leading))
    return isSound ? [...settled, ...tied] : this.find(condition, sort, limit)
  }

  private async aggregate(
    condition: Condition,
    sort: SortKey[],
    stages: object[],
    most: number,
  ): Promise<Buffer[]> {
    const { matching, options } = this
    const thorough = matching.isPlain ? undefined : this.thorough
    try {
      return await readSingleBatch(this.store, {
        aggregate: this.name,
        pipeline: [...matching.stages(condition, sortSpecification(sort)), ...stages, ...matching.cleanUp],
        cursor: { batchSize: most + 1 },
        ...options,
        ...(thorough && { maxTimeMS: Math.min(options.maxTimeMS, HASTY_MS) }),
      })
    } catch (error) {
      if (!thorough || !isTimeout(error)) throw error
      this.thorough = undefined
      this.matching = await thorough()
      return this.aggregate(condition, sort, stages, most)
    }
  }
}

function supportOf(indexes: IndexSummary[], sort: SortKey[]): IndexSupport {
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
