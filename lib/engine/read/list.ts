import type { Collection } from '../../collections/collection.ts'
import { Refusal } from '../../errors.ts'
import type { ListMeta } from '../../protocol/replies.ts'
import { readCursor, writeCursor, type Position } from '../../query/cursor.ts'
import type { Call } from '../call.ts'
import { countPlanned } from './count.ts'
import { runReadHook, itemsIn } from './items.ts'
import { itemsText, listText } from './streaming/json-text.ts'
import { inLocale } from './locale.ts'
import { Page } from './paging/page.ts'
import { planRead } from './plan.ts'
import type { ListQuery } from './query.ts'
import { inSlices } from './streaming/slices.ts'

const DEFAULT_LIMIT = 10

/** The text of a `ListReply`, in pieces, since a page of large documents does not fit in memory. */
export async function* listDocuments(
  call: Call,
  collection: Collection,
  query: ListQuery,
): AsyncGenerator<string | Buffer> {
  const { store, limits } = call.runtime
  const { page: number = 1, limit = Math.min(DEFAULT_LIMIT, limits.pageSize), cursor, count = true } = query
  const plan = await planRead(call, collection, { ...query, uses: query.populate })
  if (limit > limits.pageSize) {
    throw new Refusal(
      'over_limit',
      `Query \`limit\` (${limit}) is more than maximum allowed value (${limits.pageSize}), which limits.pageSize sets.`,
    )
  }
  const position: Position =
    cursor === undefined
      ? { skip: (number - 1) * limit }
      : readCursor(cursor, store.secret, collection.name, plan.sort)
  await runReadHook(call, plan)
  // A cursor's place is one in the order that it was made in, whoever follows it.
  const isResumed = cursor !== undefined && cursor !== 'last'
  const ordered = await inLocale(call, plan, isResumed ? position.locale : query.locale, isResumed)
  const { locale } = ordered
  const page = new Page(call, ordered, position, limit)
  const counting = count ? countPlanned(call, plan) : undefined
  // Its failure is met below, unless the page's own comes first.
  counting?.catch(() => undefined)

  const displayed: Buffer[] = []
  const { populate, display, brief, operations } = query
  let isEmpty = true
  const runs = inSlices(page.batches(), async (slice, allowance) => {
    const { items, displays } = await itemsIn(call, plan, slice, {
      populate,
      display,
      brief,
      operations,
      allowance,
    })
    if (displays) displayed.push(itemsText(displays))
    isEmpty = false
    return itemsText(items)
  })
  yield '{"_success":true,"_items":'
  yield* listText(runs)

  const counted = await counting
  const pages = counted && Math.max(1, Math.ceil(counted.total / limit))
  if (pages && number > pages && isEmpty) {
    throw new Refusal(
      'not_found',
      `Query \`page\` (${number}) is more than maximum allowed value (${pages}).`,
    )
  }
  // `populate` is checked even where there is nothing to populate.
  if (isEmpty) await itemsIn(call, plan, [], { populate })
  const { next, previous } = await page.around()
  const write = (at?: Position): string | null =>
    at ? writeCursor({ ...at, ...(locale && { locale }) }, store.secret, collection.name, plan.sort) : null
  const meta: ListMeta = {
    ...(counted && { total: counted.total }),
    limit,
    ...(cursor === undefined && { page: number }),
    ...(counted && { pages }),
    ...(counted?.estimated && { estimated: true }),
    ...(locale && { locale }),
    next: write(next),
    previous: write(previous),
  }
  yield `,"_meta":${JSON.stringify(meta)}${display ? ',"_display":' : ''}`
  if (display) yield* listText(displayed)
  yield '}'
}
