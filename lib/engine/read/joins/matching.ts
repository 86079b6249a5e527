// A join runs in one of two ways. Few targets are read first, and their keys are put into the filter, which an
// index then serves. Many are looked up for each document, which can stop as soon as a page is full.
import type { Document } from 'mongodb'
import type { Collection } from '../../../collections/collection.ts'
import { Refusal } from '../../../errors.ts'
import { sameValue } from '../../../fields/bson/stored.ts'
import { allOf, type Condition } from '../../../query/conditions.ts'
import { valuesAt } from '../../../query/values-at.ts'
import type { Call } from '../../call.ts'
import { bothIdForms } from '../../references/id-forms.ts'
import { collationOf } from '../../storage.ts'
import { indexesOf } from '../../store.ts'
import { joinsIn, replacingJoins, type Join, type JoinedValue } from './join.ts'
import { IS_KEY, keysOf } from './keys.ts'

/** Whether only the first rows of an index are wanted, or every match. */
export type Extent = 'first' | 'all'

/** About where a page costs the same either way. */
const FEW_KEYS = 1000
const MOST_KEYS = 200_000
/** For all the joins of a filter, which must fit into one command. */
const MOST_KEY_BYTES = 6 * 1024 * 1024

/** A plan's filter as MongoDB can run it. */
export class Matching {
  /** All of it, if it `isPlain`. Otherwise the part that needs no lookup. */
  readonly filter: Condition
  readonly #lookups: Document[]
  readonly #values: Document[]
  readonly #lent: string[]

  constructor(filter: Condition, lookups: Document[] = [], values: Document[] = [], lent: string[] = []) {
    this.filter = filter
    this.#lookups = lookups
    this.#values = values
    this.#lent = lent
  }

  get isPlain(): boolean {
    return this.#lookups.length + this.#values.length === 0
  }

  /** The documents that also meet `condition`, with their joined values. An index can serve `sort` unless it needs those. */
  stages(condition: Condition = {}, sort?: Document): Document[] {
    const [match, order] = [{ $match: allOf([this.filter, condition]) }, sort ? [{ $sort: sort }] : []]
    return this.#values.length > 0
      ? [match, ...this.#lookups, ...this.#values, ...order]
      : [match, ...order, ...this.#lookups]
  }

  /** Gives the documents back as they are stored. */
  get cleanUp(): Document[] {
    return this.#lent.length > 0 ? [{ $unset: this.#lent }] : []
  }
}

export interface Source {
  collection: Collection
  filter: Condition
  joined?: JoinedValue[]
}

export async function matchingOf(call: Call, source: Source, extent: Extent = 'all'): Promise<Matching> {
  const { collection, filter, joined = [] } = source
  const joins = [...new Set(joinsIn(filter))]
  if (joins.length + joined.length === 0) return new Matching(filter)
  const inItems = new Set<Join>()
  replacingJoins(filter, (join, isInItem) => (isInItem && inItems.add(join), {}))
  const [conditions, lookups] = [new Map<Join, Condition>(), new Map<Join, Document>()]
  await Promise.all(
    joins.map(async (join, place) => {
      const obstacle = inItems.has(join) ? 'it stands within $elemMatch' : whyNoLookup(call, collection, join)
      const isHasty = extent === 'first' && !obstacle && (await isIndexed(call, join))
      const keys = await knownKeys(call, join, isHasty, MOST_KEY_BYTES / joins.length)
      if (keys) return void conditions.set(join, { [join.localField]: { $in: keys } })
      if (obstacle) throw tooManyTargets(join, obstacle)
      const { stage, test } = await existenceLookup(call, join, `__fieldbook_join_${place}`, extent)
      lookups.set(join, stage)
      conditions.set(join, { [stage.$lookup.as]: test, [join.localField]: IS_KEY })
    }),
  )
  const resolved = (isLate: boolean): Condition =>
    allOf(
      conjunctsOf(filter)
        .filter((part) => joinsIn(part).some((join) => lookups.has(join)) === isLate)
        .map((part) => replacingJoins(part, (join) => conditions.get(join) as Condition)),
    )
  const names = [...lookups.values()].map(({ $lookup }) => $lookup.as)
  return new Matching(
    resolved(false),
    lookups.size > 0 ? [...lookups.values(), { $match: resolved(true) }, { $unset: names }] : [],
    (await Promise.all(joined.map((value) => lending(call, collection, value)))).flat(),
    joined.map(({ as }) => as),
  )
}

function conjunctsOf(condition: Condition): Condition[] {
  const isAnd = Object.keys(condition).join() === '$and'
  return isAnd ? (condition.$and as Condition[]).flatMap(conjunctsOf) : [condition]
}

/** A page, its count and each wave of a bulk change ask for the same. */
const keysByJoin = new WeakMap<Join, Map<boolean, Promise<unknown[] | undefined>>>()

function knownKeys(call: Call, join: Join, isHasty: boolean, bytes: number): Promise<unknown[] | undefined> {
  const known = keysByJoin.get(join) ?? new Map<boolean, Promise<unknown[] | undefined>>()
  keysByJoin.set(join, known)
  const read = async (): Promise<unknown[] | undefined> => {
    const targets = await matchingOf(call, join, isHasty ? 'first' : 'all')
    const keys = await keysOf(call, join, targets.stages(), {
      count: isHasty ? FEW_KEYS : MOST_KEYS,
      // An id's text takes twice its room.
      bytes: join.mixesIds ? bytes / 3 : bytes,
      isDistinct: !isHasty,
    })
    return join.mixesIds ? keys?.flatMap(bothIdForms) : keys
  }
  const keys = known.get(isHasty) ?? read()
  known.set(isHasty, keys)
  return keys
}

async function isIndexed({ runtime }: Call, { collection, foreignField }: Join): Promise<boolean> {
  if (foreignField === '_id') return collection.storage.kind === 'plain'
  const indexes = await indexesOf(runtime.store, collection)
  return indexes.some(
    ({ keys, partial, hidden }) => Object.keys(keys)[0] === foreignField && !partial && !hidden,
  )
}

function whyNoLookup(
  { runtime: { store } }: Call,
  from: Collection,
  { collection, mixesIds }: Join,
): string | undefined {
  if (mixesIds) return 'one end of the reference stores an ObjectId as text'
  if (store.databaseOf(from.name).databaseName !== store.databaseOf(collection.name).databaseName)
    return 'they are in another database'
  // A lookup runs under the collation of its pipeline, which would change what the target's row rules match.
  return sameValue(collationOf(from), collationOf(collection)) ? undefined : 'they have another collation'
}

function tooManyTargets({ collection }: Join, obstacle: string): Refusal {
  return new Refusal(
    'over_limit',
    `Too many ${collection.pluralTitle} match for this filter to be exact, since ${obstacle}. Narrow what it asks of them.`,
  )
}

function lookupOf(
  { collection, localField, foreignField }: Join,
  as: string,
  pipeline?: Document[],
): Document {
  return { $lookup: { from: collection.name, localField, foreignField, as, ...(pipeline && { pipeline }) } }
}

/** A lookup, and what its result meets if there is a target. */
async function existenceLookup(
  call: Call,
  join: Join,
  as: string,
  extent: Extent,
): Promise<{ stage: Document; test: Condition }> {
  const targets = await matchingOf(call, join, extent)
  // A lookup with no pipeline is several times as quick, but brings whole documents. So it is for one target.
  if (join.foreignField === '_id' && !join.isList && targets.isPlain && fitsElemMatch(targets.filter))
    return { stage: lookupOf(join, as), test: { $elemMatch: allOf([targets.filter, { _id: IS_KEY }]) } }
  const onlyOne = [
    ...targets.stages({ [join.foreignField]: IS_KEY }),
    { $limit: 1 },
    { $project: { _id: 1 } },
  ]
  return { stage: lookupOf(join, as, onlyOne), test: { $ne: [] } }
}

/** A query hook may have added the likes of `$expr`. */
function fitsElemMatch(condition: Condition): boolean {
  return Object.entries(condition).every(([key, parts]) =>
    ['$and', '$or', '$nor'].includes(key)
      ? (parts as Condition[]).every(fitsElemMatch)
      : !key.startsWith('$'),
  )
}

async function lending(call: Call, from: Collection, joined: JoinedValue): Promise<Document[]> {
  const { collection, as, value, further, isList } = joined
  const obstacle = whyNoLookup(call, from, joined)
  if (obstacle)
    throw new Refusal(
      'bad_query',
      `A field of ${collection.pluralTitle} cannot be sorted or charted by here, since ${obstacle}.`,
    )
  const pipeline = [
    ...(await matchingOf(call, joined, 'first')).stages({ [joined.foreignField]: IS_KEY }),
    ...(isList ? [] : [{ $sort: { _id: 1 } }, { $limit: 1 }]),
    ...(further ? await lending(call, collection, further) : []),
    { $project: { _id: 0, value: isList ? valuesAt(value.path) : `$${value.path}` } },
  ]
  const lent = isList ? valuesAt(`${as}.value`) : { $first: `$${as}.value` }
  return [lookupOf(joined, as, pipeline), { $set: { [as]: lent } }]
}
