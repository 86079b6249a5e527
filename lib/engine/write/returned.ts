import type { Returned, ReturnedDocument } from '../../collections/collection.ts'
import { holdsCredentials } from '../../collections/inferred/shape-of-values.ts'
import { everyField } from '../../collections/secrets/guesses.ts'
import { identityOf, type StoredDocument } from '../../fields/bson/stored.ts'
import { valueAt } from '../../fields/objects.ts'
import type { Json, JsonObject } from '../../protocol/json.ts'
import type { Call } from '../call.ts'
import { unlessRefused } from '../permit.ts'
import type { ReadPlan } from '../read/plan.ts'
import { findTargets } from '../read/targets.ts'
import { MASK, maskerFor } from '../scrub.ts'
import { toItem } from '../serialize.ts'
import type { WriteResult } from './request.ts'

/** A method's result as the caller may see it. `plan` is how they see the document that it ran on. */
export async function returnedSeenBy(
  call: Call,
  plan: ReadPlan,
  { json, documents }: Returned,
  { before, after }: WriteResult,
): Promise<Json | undefined> {
  const { collection, grants, view } = plan
  // A method can work anything out of the fields that a role hides.
  if (!grants.some(({ read }) => read === true)) return undefined
  const versions = [before, after].flatMap((snapshot) => (snapshot ? [snapshot.document] : []))
  const items = await itemsOf(call, plan, versions.at(-1) ?? {}, [...documents.values()])
  // The method sees a secret as the init hooks open it.
  const opened = versions.map((version) => collection.behaviour.open?.(version) ?? version)
  const mask = maskerFor(view, [...versions, ...opened])
  const fields = [...call.runtime.collections.values()].flatMap(({ shape }) => [...everyField(shape)])
  const secretNames = new Set(fields.flatMap(({ field }) => (field.secret ? field.name : [])))

  function seen(value: Json): Json {
    if (Array.isArray(value)) return value.map(seen)
    if (value === null || typeof value === 'boolean') return value
    if (typeof value === 'number') return mask(String(value)) === String(value) ? value : MASK
    if (typeof value === 'string') {
      const document = documents.get(value)
      if (!document) return mask(value)
      return (valueAt(items.get(document), document.path) as Json | undefined) ?? seen(document.ownId)
    }
    // Nothing tells which collection a plain copy of a document is from, so only who sees them all may see it.
    const isCopy = value._id !== undefined
    if (isCopy && !view.undeclared) return seen(value._id ?? null)
    const keys = Object.keys(value)
    const members = Object.entries(value).filter(
      ([key, member]) => !secretNames.has(key) && !(isCopy && holdsCredentials(key, [member], keys)),
    )
    return Object.fromEntries(members.map(([key, member]) => [mask(key), seen(member)]))
  }
  return seen(json)
}

/** Reads them as the caller, with one query for each collection. A dry run has not stored `own`. */
async function itemsOf(
  call: Call,
  plan: ReadPlan,
  own: StoredDocument,
  documents: ReturnedDocument[],
): Promise<Map<ReturnedDocument, JsonObject | undefined>> {
  const items = new Map<ReturnedDocument, JsonObject | undefined>()
  for (const name of new Set(documents.map(({ collection }) => collection))) {
    const collection = name === plan.collection.name ? plan.collection : call.runtime.collections.get(name)
    if (!collection) continue
    const held = documents.filter((document) => document.collection === name && document.id !== undefined)
    const ids = held.map(({ id }) => id)
    // The method has held them all at once, so there is no allowance to keep to.
    const found = await findTargets(call, collection, '_id', ids, () => undefined).catch(unlessRefused)
    const ownItem = collection === plan.collection && toItem(collection, plan.view, own)
    for (const document of held) {
      const identity = identityOf(document.id)
      items.set(document, ownItem && identity === identityOf(own._id) ? ownItem : found?.get(identity)?.item)
    }
  }
  return items
}
