import { grantsOf, viewOfGrants, type View } from '../../access/view.ts'
import type { Collection } from '../../collections/collection.ts'
import { pathsDownTo } from '../../fields/patches/edits.ts'
import { yieldIfBusy } from '../../fields/yield-if-busy.ts'
import type { Difference, DocumentLink, ItemReply } from '../../protocol/replies.ts'
import { approvalForecast } from '../approval/review.ts'
import type { Call } from '../call.ts'
import { isDryRun, type Change } from '../change/change.ts'
import { evictionWarning } from '../commit/evictions.ts'
import { differencesOf } from '../differences.ts'
import { matchingGrants } from '../match-filter.ts'
import { itemReply } from '../read/document.ts'
import type { ItemOptions } from '../read/items.ts'
import type { ReadPlan } from '../read/plan.ts'
import { linkTo, toItem } from '../serialize.ts'
import type { WriteResult } from './request.ts'
import { returnedSeenBy } from './returned.ts'

/** How the writer may see what they wrote. A role that reads nothing sees only the id. */
export async function seenAs(
  call: Call,
  collection: Collection,
  { before, after }: Pick<WriteResult, 'before' | 'after'>,
): Promise<ReadPlan> {
  const readers = grantsOf(call.runtime, call.caller.roles, collection).filter(({ read }) => read)
  const versions = [before, after].flatMap((snapshot) => (snapshot ? [snapshot.document] : []))
  const reaching = await matchingGrants(call, collection, readers, versions)
  const grants = readers.filter((grant) => reaching.every((reached) => reached.includes(grant)))
  return { collection, filter: {}, sort: [], joined: [], grants, view: viewOfGrants(collection, grants) }
}

/** Every secret that was sent counts as changed, or a dry run would confirm a guess at it. */
async function changesOf(
  collection: Collection,
  view: View,
  { before, after, secretsSent }: WriteResult,
): Promise<Difference[]> {
  const found = await differencesOf(collection, view, before?.document, after?.document)
  const sent = new Set(secretsSent)
  const others =
    sent.size === 0 ? found : found.filter(({ path }) => !pathsDownTo(path).some((outer) => sent.has(outer)))
  return [...others, ...secretsSent.map((path): Difference => ({ path, secret: true }))]
}

export async function describeWrite(
  call: Call,
  collection: Collection,
  result: WriteResult,
): Promise<{ document: DocumentLink; changes: Difference[] }> {
  const { view } = await seenAs(call, collection, result)
  const stored = (result.after ?? result.before)?.document ?? {}
  return { document: linkTo(collection, view, stored), changes: await changesOf(collection, view, result) }
}

export async function writeReply(
  change: Change,
  collection: Collection,
  result: WriteResult,
  { display, operations }: ItemOptions = {},
): Promise<ItemReply> {
  await yieldIfBusy()
  const plan = await seenAs(change, collection, result)
  const stored = (result.after ?? result.before)?.document
  const reply: ItemReply =
    display && stored
      ? await itemReply(change, plan, stored, { display, operations })
      : { _success: true, _item: stored ? toItem(collection, plan.view, stored) : {} }
  if (result.returned) reply._result = await returnedSeenBy(change, plan, result.returned, result)
  if (!isDryRun(change)) return reply
  const added = result.outcome === 'created' ? result.after?.bytes.length : undefined
  const evictions = added && (await evictionWarning(change, collection, { documents: 1, bytes: added }))
  const warnings = new Set(result.unmet?.map(({ field, message }) => `${field.label} ${message}.`))
  if (evictions) warnings.add(evictions)
  return {
    ...reply,
    _changes: await changesOf(collection, plan.view, result),
    ...approvalForecast(change),
    ...(result.outcome === 'deleted' && { _effects: result.effects ?? [] }),
    ...(warnings.size > 0 && { _warnings: [...warnings] }),
  }
}
