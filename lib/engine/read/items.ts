import { topFields } from '../../fields/members.ts'
import type { StoredDocument } from '../../fields/stored.ts'
import type { JsonObject } from '../../protocol/json.ts'
import type { Display } from '../../protocol/replies.ts'
import { selected } from '../../query/select.ts'
import type { Call } from '../call.ts'
import { Deadline } from '../deadline.ts'
import { linkTo, toItem } from '../serialize.ts'
import { viewsFor, type ReadPlan } from './plan.ts'
import type { ListQuery } from './query.ts'
import { relate, type Row } from './relations.ts'

export type ItemOptions = Pick<ListQuery, 'populate' | 'display'>

/** The documents that a plan found, as they are sent. */
export async function itemsOf(
  call: Call,
  plan: ReadPlan,
  documents: StoredDocument[],
  options: ItemOptions = {},
): Promise<{ items: JsonObject[]; displays?: Display[] }> {
  const { collection, selection } = plan
  const views = await viewsFor(call, plan, documents)
  const rows = documents.map((stored, index): Row => {
    const view = views[index] ?? plan.view
    return { stored, view, item: toItem(collection, view, stored), references: {} }
  })
  const links = options.display
    ? rows.map(({ stored, view, item }) => linkTo(collection, view, stored, item))
    : undefined
  if (options.display || options.populate) await relate(call, plan.view, rows, options)
  const { onRead } = collection.behaviour
  if (onRead) {
    const listed = selection?.keeps === 'listed' ? selection.paths.map(([name = '']) => name) : undefined
    const names = (listed ?? topFields(plan.view.shape).map(({ name }) => name)).filter(
      (name) => name !== '_id',
    )
    await new Deadline(call).run(() => onRead(call.caller, names))
  }
  return {
    items: rows.map(({ item }) => selected(item, selection)),
    displays: links?.map(({ key, label }, index) => ({
      key,
      label,
      references: rows[index]?.references ?? {},
    })),
  }
}
