import type { ExactForm } from '../../fields/bson/exact-encoder.ts'
import { yieldIfBusy } from '../../fields/yield-if-busy.ts'
import { topFields } from '../../fields/members.ts'
import type { StoredDocument } from '../../fields/bson/stored.ts'
import type { JsonObject } from '../../protocol/json.ts'
import type { Display } from '../../protocol/replies.ts'
import { storedValueAt } from '../../query/elements.ts'
import type { ReachedPath } from '../../query/reach.ts'
import { applySelection, pluck, withoutReached } from '../../query/select.ts'
import type { Call } from '../call.ts'
import { Deadline } from '../deadline.ts'
import { offersFor } from '../offers.ts'
import { linkTo, toItem } from '../serialize.ts'
import { abridge } from './streaming/abridge.ts'
import { viewsFor, type ReadPlan } from './plan.ts'
import type { ListQuery } from './query.ts'
import { resolveRelations, type Row } from './relations.ts'
import { stepsOf } from './steps.ts'
import { hasTooManyValues, parseWithinLimits } from './streaming/weight.ts'

export interface ItemOptions extends Pick<ListQuery, 'populate' | 'display' | 'brief' | 'operations'> {
  /** The weight that `populate` may add, where that is less than its limit. */
  allowance?: number
  form?: ExactForm
  /** Gives a field of another document a key of its own, such as `customer.tier`, and leaves the reference its id. */
  isFlat?: boolean
}

type Items = { items: JsonObject[]; displays?: Display[] }

/** As `itemsOf`. In a brief list, a document with too many values to open still has its row. */
export async function itemsIn(
  call: Call,
  plan: ReadPlan,
  slice: Buffer[],
  options: ItemOptions,
): Promise<Items> {
  const isLeftShut = (bytes: Buffer): boolean => Boolean(options.brief) && hasTooManyValues(call, bytes)
  const documents = slice.filter((bytes) => !isLeftShut(bytes)).map((bytes) => parseWithinLimits(call, bytes))
  const found = await itemsOf(call, plan, documents, options)
  for (const [place, bytes] of slice.entries()) {
    if (!isLeftShut(bytes)) continue
    const { collection, view } = plan
    const _id = storedValueAt(bytes, '_id')
    const { key, label } = linkTo(collection, view, { _id }, {})
    const abridged = topFields(view.shape).flatMap(({ name }) => (name === '_id' ? [] : [name]))
    found.items.splice(place, 0, view.encoder.encode({ _id }, view.shape) as JsonObject)
    found.displays?.splice(place, 0, {
      key,
      label,
      references: {},
      abridged,
      operations: options.operations ? [] : undefined,
    })
  }
  return found
}

/** The documents that a plan found, as they are sent. */
export async function itemsOf(
  call: Call,
  plan: ReadPlan,
  documents: StoredDocument[],
  options: ItemOptions = {},
): Promise<Items> {
  const { collection, selection } = plan
  const views = await viewsFor(call, plan, documents)
  await yieldIfBusy()
  const rows = documents.map((stored, index): Row => {
    const view = views[index] ?? plan.view
    return { stored, view, item: toItem(collection, view, stored, options.form), references: {}, added: 0 }
  })
  const links = options.display
    ? rows.map(({ stored, view, item }) => linkTo(collection, view, stored, item))
    : undefined
  const offers = links && options.operations ? await offersFor(call, collection, rows) : undefined
  if (options.brief) for (const row of rows) row.abridged = abridge(row.item)
  const { reached = [] } = selection ?? {}
  const steps = stepsOf(call, plan.view, options.isFlat ? [] : reached, options.populate)
  if (options.display || steps.size > 0) await resolveRelations(call, plan.view, rows, steps, options)
  const applied = selection && options.isFlat ? withoutReached(selection) : selection
  const items = rows.map(({ item }) => applySelection(item, applied))
  if (options.isFlat) await addReached(call, plan, rows, items, reached, options)
  else if (options.brief && reached.length > 0) {
    for (const [index, row] of rows.entries()) row.abridged = abridge(items[index] ?? {}) ?? row.abridged
  }
  return {
    items,
    displays: links?.map(({ key, label }, index) => ({
      key,
      label,
      references: rows[index]?.references ?? {},
      abridged: rows[index]?.abridged,
      operations: offers?.[index],
    })),
  }
}

/** Follows the paths in copies of the rows. One that another goes on from gets a turn of its own, to keep its id. */
async function addReached(
  call: Call,
  plan: ReadPlan,
  rows: Row[],
  items: JsonObject[],
  reached: ReachedPath[],
  { allowance }: ItemOptions,
): Promise<void> {
  if (reached.length === 0) return
  const later = reached.filter(({ path, legs }) =>
    reached.some((other) => other.legs.length > legs.length && other.path.startsWith(`${path}.`)),
  )
  const now = reached.filter((one) => !later.includes(one))
  const copies = rows.map((row) => ({ ...row, item: toItem(plan.collection, row.view, row.stored) }))
  await resolveRelations(call, plan.view, copies, stepsOf(call, plan.view, now), { allowance })
  for (const [index, item] of items.entries()) {
    for (const { path } of now) {
      const value = pluck(copies[index]?.item, path.split('.'))
      if (value !== undefined) item[path] = value
    }
  }
  await addReached(call, plan, rows, items, later, { allowance })
}

/** Tells the collection's own code which fields are being read. Once for a request, however many slices it takes. */
export async function runReadHook(call: Call, { collection, selection, view }: ReadPlan): Promise<void> {
  const { onRead } = collection.behaviour
  if (!onRead) return
  const listed = selection?.keeps === 'listed' ? selection.paths.map(([name = '']) => name) : undefined
  const names = (listed ?? topFields(view.shape).map(({ name }) => name)).filter((name) => name !== '_id')
  await new Deadline(call).run(() => onRead(call.caller, names))
}
