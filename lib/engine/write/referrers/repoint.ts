import type { Collection } from '../../../collections/collection.ts'
import { Refusal } from '../../../errors.ts'
import { identityOf, type StoredDocument } from '../../../fields/bson/stored.ts'
import { pointerTo } from '../../../fields/patches/json-patch.ts'
import type { JsonObject } from '../../../protocol/json.ts'
import type { Call } from '../../call.ts'
import { valuesMeaning } from './finder.ts'
import { heldBy, namesOf, type Link } from './links.ts'

/** The JSON Patch that takes the lost values out of a referrer, or points them at their heir. */
export function repointingSteps(
  call: Call,
  collection: Collection,
  stored: StoredDocument,
  lost: Map<Link, Set<string>>,
  heir?: StoredDocument,
): JsonObject[] {
  const replacements: JsonObject[] = []
  const removals: JsonObject[] = []
  for (const [link, identities] of lost) {
    if (link.from !== collection) continue
    const held = heldBy(call, link, stored)
    // An heir that referred to its duplicate must not come to refer to itself.
    const moves = heir && !(link.to === collection && identityOf(heir._id) === identityOf(stored._id))
    const [name] = moves ? namesOf(link, heir) : []
    const heirs = valuesMeaning(link, heir ? [heir] : [])
    const listOf = (path: string[]): string => pointerTo(path.slice(0, -1))
    const listsWithHeir = new Set(
      held.filter(({ value }) => heirs.has(identityOf(value))).map(({ path }) => listOf(path)),
    )
    for (const { path, value } of held) {
      if (!identities.has(identityOf(value))) continue
      if (moves && name === undefined)
        throw new Refusal(
          'conflict',
          `The document to move to has no "${link.shape.foreignField}" to refer to it by.`,
        )
      if (name === undefined || (link.isItem && listsWithHeir.has(listOf(path))))
        removals.push({ op: 'remove', path: pointerTo(path) })
      else replacements.push({ op: 'replace', path: pointerTo(path), value: name })
      listsWithHeir.add(listOf(path))
    }
  }
  // From the end, so that the positions of the others stay.
  return [...replacements, ...removals.reverse()]
}
