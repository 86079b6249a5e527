import { fieldAt } from '../../query/field-scope.ts'
import { rowFilterOf } from '../../access/rows.ts'
import { viewOfGrants, type Grant, type View } from '../../access/view.ts'
import type { Collection } from '../../collections/collection.ts'
import { idsOfKey } from '../../fields/document-key.ts'
import { Refusal } from '../../errors.ts'
import type { StoredDocument } from '../../fields/bson/stored.ts'
import { allOf, anyOf, withIds, type Condition } from '../../query/conditions.ts'
import { searchFor, wordsOf } from '../../query/search.ts'
import { parseSelect, type Selection } from '../../query/select.ts'
import { knownSortWords, parseSort, type SortKey } from '../../query/sort.ts'
import { parseWhere } from '../../query/where.ts'
import type { Call } from '../call.ts'
import { Deadline } from '../deadline.ts'
import { permit } from '../permit.ts'
import { passPreHandler } from '../pre-handler.ts'
import { matchingGrants } from '../match-filter.ts'
import { firstOrderOf } from './first-order.ts'
import { declaredCondition, refuseHiddenReads, resolveFilter, type NamedFilter } from './named-filter.ts'
import { asUrlQuery, withUrlQuery, type ReadQuery } from './query.ts'
import { withWords } from './search.ts'
import { scopesOf } from './steps.ts'
import { maySearchText, withTextIndex } from './text-index.ts'
import type { JoinedValue } from './joins/join.ts'
import { JoinPlanner, unplanned } from './joins/planner.ts'
import { ownPartOf } from '../../query/hops.ts'

/** A read that has passed every check. Nothing else may be sent to a collection on a caller's behalf. */
export interface ReadPlan {
  collection: Collection
  /** The caller's conditions, their row rules, and what the model's query hooks add. `matchingOf` resolves its joins. */
  filter: Condition
  sort: SortKey[]
  /** What the sort needs of other documents. */
  joined: JoinedValue[]
  selection?: Selection
  /** The roles that each allow, alone, every field that the query names. */
  grants: Grant[]
  /** The most that they show. `viewsFor` says what they show of a given document. */
  view: View
}

interface Checked {
  grant: Grant
  view: View
  conditions: Condition
  sort: SortKey[]
  selection?: Selection
  usesText: boolean
}

/** `key` makes it a read of one document. */
export async function planRead(
  call: Call,
  collection: Collection,
  asked: ReadQuery,
  key?: string,
): Promise<ReadPlan> {
  const readers = permit(call, collection, key === undefined ? 'list' : 'read')
  let query = asked
  if (collection.preHandler) {
    const passed = await passPreHandler(call, collection, 'GET', { key, query: asUrlQuery(asked) })
    query = withUrlQuery(asked, passed.query ?? {})
  }
  const named = await resolveFilter(call, collection, query)
  const firstOrder =
    query.firstOrder && !query.sort ? await firstOrderOf(call, collection, readers) : undefined
  const covering = await coveringGrants(call, collection, readers, query, named, firstOrder)
  const [{ conditions: parsed, sort, selection, usesText }] = covering
  const joins = new JoinPlanner(call, planRead, { collection, view: covering[0].view }, asked.trail)
  const conditions = await joins.condition(parsed, named.params)
  const joined = await joins.sortValues(sort)

  const keys = key === undefined ? query.ids : [key]
  const { scope } = collection.behaviour
  const shared = allOf([
    keys && withIds(keys.flatMap((one) => idsOfKey(one, collection.idShape))),
    conditions,
    scope && (await new Deadline(call).run(() => scope(key === undefined ? 'many' : 'one'))),
  ])
  const searches = [query.q, named.saved?.q].flatMap((text) => text?.trim() || [])
  const words = [query.search, named.saved?.search].flatMap((text) => wordsOf(text))
  const worded = await Promise.all(
    covering.map(({ view }) => withWords(call, planRead, { collection, view }, words)),
  )
  const reaches = covering.map(({ grant, view }, index) =>
    allOf([
      rowFilterOf(call, collection, grant),
      ...searches.map((text) => searchFor(text, view.shape, collection.idShape)),
      worded[index],
    ]),
  )
  let filter = allOf([shared, anyOf(reaches)])
  const grants = covering.map(({ grant }) => grant)
  const { declared } = named
  if (declared && 'predicate' in declared) {
    const scans = covering.map(({ view }, index) =>
      declaredCondition(call, collection, declared, view, allOf([shared, reaches[index]])),
    )
    filter = anyOf(await Promise.all(scans))
  } else if (declared) filter = await declaredCondition(call, collection, declared, covering[0].view, filter)
  if (searches[0] && !usesText)
    filter = await withTextIndex(
      call,
      collection,
      covering.map(({ view }) => view),
      searches[0],
      filter,
    )
  return { collection, filter, sort, joined, selection, grants, view: viewOfGrants(collection, grants) }
}

async function coveringGrants(
  call: Call,
  collection: Collection,
  readers: Grant[],
  query: ReadQuery,
  named: NamedFilter,
  firstOrder?: string,
): Promise<[Checked, ...Checked[]]> {
  const covering: Checked[] = []
  let refusal: unknown
  for (const grant of readers) {
    try {
      const checked = check(call, collection, grant, query, named, firstOrder)
      if (checked.usesText && !(await maySearchText(call, collection, [checked.view]))) {
        throw new Refusal('forbidden', 'The text index covers a field that you may not use.')
      }
      covering.push(checked)
    } catch (error) {
      if (!(error instanceof Refusal)) throw error
      refusal ??= error
    }
  }
  const [first, ...others] = covering
  if (!first) throw refusal
  return [first, ...others]
}

function check(
  call: Call,
  collection: Collection,
  grant: Grant,
  query: ReadQuery,
  named: NamedFilter,
  firstOrder?: string,
): Checked {
  const { runtime, caller } = call
  const view = viewOfGrants(collection, [grant])
  let usesText = false
  const context = {
    view,
    limits: runtime.limits,
    caller,
    params: named.params,
    onText: () => (usesText = true),
    join: unplanned,
  }
  const wheres = [query.where, named.saved?.where].filter((where) => where !== undefined)
  const conditions = allOf(wheres.map((where) => parseWhere(where, context)))
  for (const path of query.uses ?? []) fieldAt(view, ownPartOf(view, path))
  if (named.declared) refuseHiddenReads(named.declared, view)
  // A pipeline may sort by a value that it made itself. Its documents then come in the usual order.
  const sortsByFields = named.sort && knownSortWords(named.sort, view)
  const filterSort = named.saved || sortsByFields ? named.sort : undefined
  const sort = parseSort(query.sort || filterSort || firstOrder, view)
  return {
    grant,
    view,
    conditions,
    sort,
    selection: parseSelect(query.select, view, scopesOf(call)),
    usesText,
  }
}

/** How the caller sees each document that a plan found. Roles with different rows may show different fields. */
export async function viewsFor(
  call: Call,
  { collection, grants, view }: ReadPlan,
  documents: StoredDocument[],
): Promise<View[]> {
  if (grants.length === 1) return documents.map(() => view)
  const reaching = await matchingGrants(call, collection, grants, documents)
  return reaching.map((reached) => viewOfGrants(collection, reached))
}
