import type { Collection } from '../../collections/collection.ts'
import { Refusal } from '../../fields/refusal.ts'
import type { StoredDocument } from '../../fields/stored.ts'
import type { ListMeta, ListReply } from '../../protocol/replies.ts'
import { readCursor, writeCursor, type Position } from '../../query/cursor.ts'
import { areTied, sortValuesOf } from '../../query/keyset.ts'
import type { Call } from '../call.ts'
import { countPlanned } from './count.ts'
import { itemsOf } from './items.ts'
import { readPage } from './page.ts'
import { planRead, type ReadPlan } from './plan.ts'
import type { ListQuery } from './query.ts'

const DEFAULT_LIMIT = 10

export async function listDocuments(
  call: Call,
  collection: Collection,
  query: ListQuery,
): Promise<ListReply> {
  const { store, limits } = call.runtime
  const { page = 1, limit = Math.min(DEFAULT_LIMIT, limits.pageSize), cursor, count = true } = query
  const plan = await planRead(call, collection, { ...query, uses: query.populate })
  if (limit > limits.pageSize) {
    throw new Refusal(
      'over_limit',
      `Query \`limit\` (${limit}) is more than maximum allowed value (${limits.pageSize}), which limits.pageSize sets.`,
    )
  }
  let position: Position =
    cursor === undefined
      ? { skip: (page - 1) * limit }
      : readCursor(cursor, store.secret, collection.name, plan.sort)
  const pagesBySkipping = plan.sort.some((key) => key.mayBeList)
  if (pagesBySkipping && position.backwards) {
    position = { skip: Math.max(0, (await countPlanned(call, plan, true)).total - limit) }
  }

  const [found, counted] = await Promise.all([
    readPage(call, plan, position, limit + 1),
    count ? countPlanned(call, plan) : undefined,
  ])
  const hasMore = found.length > limit
  const documents = position.backwards ? found.slice(0, limit).reverse() : found.slice(0, limit)
  const pages = counted && Math.max(1, Math.ceil(counted.total / limit))
  if (pages && page > pages && documents.length === 0) {
    throw new Refusal('not_found', `Query \`page\` (${page}) is more than maximum allowed value (${pages}).`)
  }

  const around = pagesBySkipping
    ? skipsAround(position, limit, hasMore)
    : valuesAround(plan, position, documents, hasMore)
  const write = (at: Position | false): string | null =>
    at ? writeCursor(at, store.secret, collection.name, plan.sort) : null
  const meta: ListMeta = {
    ...(counted && { total: counted.total }),
    limit,
    ...(cursor === undefined && { page }),
    ...(counted && { pages }),
    ...(counted?.estimated && { estimated: true }),
    next: write(around.next),
    previous: write(around.previous),
  }
  const { items, displays } = await itemsOf(call, plan, documents, query)
  return { _success: true, _items: items, _meta: meta, ...(displays && { _display: displays }) }
}

type Around = Record<'next' | 'previous', Position | false>

function skipsAround({ skip = 0 }: Position, limit: number, hasMore: boolean): Around {
  return {
    next: hasMore && { skip: skip + limit },
    previous: skip > 0 && { skip: Math.max(0, skip - limit) },
  }
}

function valuesAround(
  { sort }: ReadPlan,
  position: Position,
  documents: StoredDocument[],
  hasMore: boolean,
): Around {
  const past = (edge: StoredDocument | undefined, neighbour: StoredDocument | undefined): Position => {
    const after = edge && sortValuesOf(edge, sort)
    const isTied =
      after && neighbour && sort.length > 1 && areTied(sortValuesOf(neighbour, sort.slice(0, 1)), after)
    return { after, amongTies: isTied || undefined }
  }
  const isInside = Boolean(position.after ?? position.skip) || position.afterId !== undefined
  const [hasNext, hasPrevious] = position.backwards ? [isInside, hasMore] : [hasMore, isInside]
  return {
    next: hasNext && past(documents.at(-1), documents.at(-2)),
    previous: hasPrevious && { backwards: true, ...past(documents[0], documents[1]) },
  }
}
