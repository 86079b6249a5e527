import type { Collection } from '../../../collections/collection.ts'
import { Refusal } from '../../../errors.ts'
import { allOf, anyOf, withIds, type Condition } from '../../../query/conditions.ts'
import { END, type AdjacentPages, type Position } from '../../../query/cursor.ts'
import { areTied, rangesAfter, sortValuesOf } from '../../../query/keyset.ts'
import { reversed, sortSpecification, type SortKey } from '../../../query/sort.ts'
import type { Call } from '../../call.ts'
import { documentsOf } from '../../store.ts'
import { batchesOf, batchOptions } from '../streaming/batches.ts'
import { countPlanned } from '../count.ts'
import { BatchOverflow } from './single-batch.ts'
import { readOptions } from '../options.ts'
import { pagerFor, type Pager } from './pager.ts'
import type { ReadPlan } from '../plan.ts'
import { maySortByArray } from './array-sort.ts'
import { isTimeout } from '../../database/failure.ts'
import { matchingOf } from '../joins/matching.ts'

/** A page's documents in the order of reading, as far as its cursors need them, and the one on either side. */
interface Edges {
  length: number
  behind?: Buffer
  /** Two at each end, the outermost first. */
  first: Buffer[]
  last: Buffer[]
  ahead?: Buffer
}

/** So many rows are quickly found by looking up each document's targets. */
const SHALLOW = 500
const BY_ID: SortKey[] = [{ path: '_id', direction: 1, mayBeList: false }]

function idsMayTie({ storage, collation }: Collection): boolean {
  return ['view', 'timeseries'].includes(storage.kind) || storage.shardKey.length > 0 || Boolean(collation)
}

function slowSort({ runtime }: Call, { collection, sort }: ReadPlan): Refusal {
  const { name, rest } = sort.find(({ hop }) => hop)?.hop ?? {}
  return new Refusal(
    'over_limit',
    `Sorting by "${name}.${rest}" reads another document for each of these, and took more than ${runtime.limits.queryMs} ms (limits.queryMs). Filter them first, or sort by a field of ${collection.pluralTitle}. A developer can store a copy of the value there, with an index.`,
  )
}

/** One page of a plan's documents. It is read in one go where it can be, and else as a stream. */
export class Page {
  private readonly call: Call
  private readonly plan: ReadPlan
  private position: Position
  private limit: number
  /** Only counting finds a place among them. */
  private hasLists: boolean
  private edges: Edges = { length: 0, first: [], last: [] }

  constructor(call: Call, plan: ReadPlan, position: Position, limit: number) {
    this.call = call
    this.plan = plan
    this.position = position
    this.limit = limit
    this.hasLists = plan.sort.some((key) => key.mayBeList)
  }

  /** The stored bytes, in the order of the sort. */
  async *batches(): AsyncGenerator<Buffer[]> {
    const pager = await pagerFor(this.call, this.plan, this.offset + this.limit <= SHALLOW)
    let hasTwins = idsMayTie(this.plan.collection)
    try {
      await this.settle(pager)
      const documents = this.take(await this.readAtOnce(pager))
      const { behind, first, last, ahead } = this.edges
      hasTwins = (await this.areTwins(behind, first[0])) || (await this.areTwins(last[0], ahead))
      if (!hasTwins) return yield this.position.backwards ? documents.reverse() : documents
    } catch (error) {
      if (isTimeout(error) && this.plan.joined.length > 0) throw slowSort(this.call, this.plan)
      if (!(error instanceof BatchOverflow)) throw error
    }
    if (this.position.backwards) await this.turnForwards()
    this.edges = { length: 0, first: [], last: [] }
    for await (const batch of this.stream(hasTwins)) yield this.take(batch)
  }

  /** Known once the batches have been read. */
  async around(): Promise<AdjacentPages> {
    const { backwards, skip, after, afterId, passed = 0 } = this.position
    const { length, behind, first, last, ahead } = this.edges
    const moved = skip + (backwards ? -length : length)
    const onward = ahead && {
      backwards,
      skip: skip < 0 ? Math.min(moved, END) : Math.max(moved, 0),
      ...((await this.anchorAt(last, ahead)) ?? (after && { after, afterId, passed: passed + length })),
    }
    const isInside = after !== undefined || this.offset > 0
    const back =
      length === 0 ? { skip: backwards ? 0 : END } : { skip, ...(await this.anchorAt(first, behind)) }
    const turned = isInside ? { backwards: !backwards, ...back } : undefined
    return backwards ? { next: turned, previous: onward } : { next: onward, previous: turned }
  }

  private get sort(): SortKey[] {
    return this.position.backwards ? reversed(this.plan.sort) : this.plan.sort
  }

  /** How many of the documents that meet `following` come before the page. */
  private get offset(): number {
    const { after, passed = 0, backwards, skip } = this.position
    return after ? passed : backwards ? END - skip : skip
  }

  private get following(): Condition {
    const { after } = this.position
    return after ? anyOf(rangesAfter(after, this.sort).map(({ condition }) => condition)) : {}
  }

  /** Leaves a position that can be read from: past known values, or counted from the end at which reading starts. */
  private async settle(pager: Pager): Promise<void> {
    const { backwards = false, skip, after, afterId } = this.position
    const isAnchored = after !== undefined || afterId !== undefined
    const usesRanges =
      isAnchored || backwards || (pager.support === 'withoutId' && (skip !== 0 || pager.mayCollate))
    if (usesRanges) this.hasLists ||= await maySortByArray(this.call, this.plan)
    if (this.hasLists) this.position = { backwards, skip }
    else if (afterId !== undefined) {
      const [before] = await pager.find(withIds([afterId]), BY_ID, 1)
      if (!before)
        throw new Refusal('bad_query', 'The document that this cursor follows is gone. Start again.')
      this.position = { ...this.position, after: sortValuesOf(before, this.sort) }
    }
    if (!this.position.after && (skip < 0 ? !backwards || this.hasLists : backwards))
      await this.turnForwards()
  }

  /** Makes the same page one that is counted from the start, and read forwards. */
  private async turnForwards(): Promise<void> {
    const { backwards, skip, after, passed = 0 } = this.position
    const filter = allOf([this.plan.filter, this.following])
    const count = async (): Promise<number> =>
      (await countPlanned(this.call, { ...this.plan, filter }, true)).total
    const place = Math.max(
      0,
      after ? (await count()) - passed : skip < 0 ? (await count()) + skip - END : skip,
    )
    if (backwards) this.limit = Math.min(this.limit, place)
    this.position = { skip: backwards ? place - this.limit : place }
  }

  /** What to read: the page, the document after it, and the one before where documents are skipped. */
  private get window(): { skip: number; limit: number } {
    const skip = Math.max(0, this.offset - 1)
    return { skip, limit: this.offset - skip + this.limit + 1 }
  }

  private readAtOnce(pager: Pager): Promise<Buffer[]> {
    const { after, amongTies = false } = this.position
    const { sort, offset, window } = this
    if (!this.hasLists) {
      if (offset === 0)
        return after
          ? pager.after(after, sort, window.limit, amongTies)
          : pager.ordered({}, sort, window.limit)
      if (!after && pager.support === 'withoutId') return pager.from(window.skip, sort, window.limit)
    }
    return pager.find(this.following, sort, window.limit, window.skip)
  }

  /** Twins have no order of their own, so they are put in that of their contents. */
  private async *stream(hasTwins: boolean): AsyncGenerator<Buffer[]> {
    const { collection } = this.plan
    const { skip, limit } = this.window
    const order = (sort: SortKey[]): object[] => [
      { $sort: sortSpecification(sort) },
      { $skip: skip },
      { $limit: limit },
    ]
    const wrapped = this.sort.map((key) => ({ ...key, path: `document.${key.path}` }))
    // The hash tells apart what a collation does not, and the document the fractions that the hash drops.
    const contents = ['hash', 'document'].map((path): SortKey => ({ path, direction: 1, mayBeList: false }))
    const stages = hasTwins
      ? [
          { $replaceWith: { document: '$$ROOT', hash: { $toHashedIndexKey: '$$ROOT' } } },
          ...order([...wrapped, ...contents]),
          { $replaceWith: '$document' },
        ]
      : order(this.sort)
    const matching = await matchingOf(this.call, this.plan)
    const pipeline = [...matching.stages(this.following), ...stages, ...matching.cleanUp]
    const options = { ...readOptions(this.call, collection), ...batchOptions }
    yield* batchesOf(documentsOf(this.call.runtime.store, collection).aggregate(pipeline, options))
  }

  /** The part of a batch that belongs to the page. */
  private take(batch: Buffer[]): Buffer[] {
    const { edges } = this
    if (this.offset > 0) edges.behind ??= batch.shift()
    const documents = batch.splice(0, this.limit - edges.length)
    edges.length += documents.length
    edges.first = [...edges.first, ...documents.slice(0, 2)].slice(0, 2)
    edges.last = [...documents.slice(-2).reverse(), ...edges.last].slice(0, 2)
    edges.ahead ??= batch[0]
    return documents
  }

  /** Whether two neighbours may have the same id, which then does not settle their order. */
  private async areTwins(one: Buffer | undefined, other: Buffer | undefined): Promise<boolean> {
    if (!one || !other) return false
    const [id, otherId] = [sortValuesOf(one, BY_ID), sortValuesOf(other, BY_ID)]
    const { collection } = this.plan
    if (!id || !otherId) return idsMayTie(collection)
    if (areTied(id, otherId)) return true
    const mayCollate = (collection.collation ?? collection.storage.collation) && typeof id[0] === 'string'
    if (!mayCollate || !idsMayTie(collection)) return false
    const filter = allOf([this.plan.filter, withIds(id)])
    return (await countPlanned(this.call, { ...this.plan, filter })).total > 1
  }

  /** Names the document at one end of the page, if its values tell it from the one outside. */
  private async anchorAt(
    [edge, inner]: Buffer[],
    outer: Buffer | undefined,
  ): Promise<Partial<Position> | undefined> {
    const { sort, collection } = this.plan
    const after = this.hasLists ? undefined : sortValuesOf(edge, sort)
    if (!after || (await this.areTwins(edge, outer))) return undefined
    const amongTies = sort.length > 1 && areTied(sortValuesOf(inner, sort.slice(0, 1)), after)
    return {
      after,
      afterId: idsMayTie(collection) ? undefined : after.at(-1),
      amongTies: amongTies || undefined,
    }
  }
}
