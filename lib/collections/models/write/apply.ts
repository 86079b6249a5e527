import { isAddressable } from '../../../fields/patches/edits.ts'
import { isPlainObject, keysOfAll, own, type Members } from '../../../fields/objects.ts'
import { concreteFor } from '../../../fields/registry.ts'
import { sameValue, type StoredDocument } from '../../../fields/bson/stored.ts'
import { memberOf } from '../../../fields/walk.ts'
import type { Shape } from '../../../protocol/shape.ts'
import type { AnyModel } from '../../collection.ts'
import { pushItem } from '../internals/releases.ts'
import { fromModelValue, toModelValue } from '../bson-values.ts'
import { isLiveDocument, newDocument, ownerOf, rawItemsOf, setRawItems } from '../internals/documents.ts'
import { messageOf } from '../../../errors.ts'
import { forSetters } from './for-setters.ts'
import { placesBefore, type Origins } from './origins.ts'
import type { LiveDocument } from '../internals/types.ts'

interface Change {
  from: unknown
  to: unknown
  shape: Shape
}

/**
 * Makes an edit on a Mongoose document as the team's own code would: it sets only what changed, and
 * keeps the subdocuments that stay, so that `isModified` and `isNew` tell hooks the truth.
 * Says whether it has set a virtual.
 */
export function applyEdit(model: AnyModel, document: LiveDocument, edit: Change, origins: Origins): boolean {
  let setsVirtual = false

  function setMembers(owner: LiveDocument, prefix: string, { from, to, shape }: Change): void {
    for (const key of keysOfAll(from as Members, to as Members)) {
      const member = memberOf(to, shape, key)
      const [before, after] = [own(from, key), own(to, key)]
      if (sameValue(before, after) || typeof member !== 'object' || !isAddressable(key)) continue
      if (member.field?.readOnly !== 'calculated')
        set(owner, prefix + key, { from: before, to: after, shape: member.shape })
      else if (member.field.isInput && after !== undefined) {
        setVirtual(owner, prefix + key, toModelValue(model, after))
        setsVirtual = true
      }
    }
  }

  function set(owner: LiveDocument, path: string, change: Change): void {
    const immutable = owner.schema.path(path)?.options.immutable
    if (typeof immutable === 'function' && immutable.call(owner, owner))
      return owner.invalidate(path, 'cannot be changed')
    const live = owner.get(path, null, { getters: false })
    // Assigning a nested object that was missing would drop the defaults that Mongoose has put there.
    const isMade = change.from === undefined && isPlainObject(change.to) && Object.keys(change.to).length > 0
    const inner = isMade ? { ...change, from: {} } : change
    if (!owner.schema.path(path) && continues(inner)) return setMembers(owner, `${path}.`, inner)
    const hasSetter = Array.isArray(live) && Boolean(owner.schema.path(path)?.options.set)
    const value = liveValue(hasSetter ? undefined : live, change)
    if (value !== live || typeof value !== 'object') owner.set(path, value)
    // Mongoose does not look inside a free-form value.
    if (concreteFor(change.to, change.shape)?.shape.kind === 'any') owner.markModified(path)
  }

  /** What to set in the place of `live`. That is `live` itself where it could be changed from inside. */
  function liveValue(live: unknown, change: Change): unknown {
    const { from, to } = change
    const shape = concreteFor(to, change.shape)?.shape
    if (isLiveDocument(live) && continues(change)) {
      setMembers(live, '', change)
      return live
    }
    if (live instanceof Map && shape?.kind === 'map' && isPlainObject(from) && isPlainObject(to)) {
      for (const key of keysOfAll(from, to).filter((one) => !sameValue(own(from, one), own(to, one)))) {
        const value = liveValue(live.get(key), {
          from: own(from, key),
          to: own(to, key),
          shape: shape.values,
        })
        if (value === undefined) live.delete(key)
        else if (value !== live.get(key)) live.set(key, value)
      }
      return live
    }
    const held = rawItemsOf(live)
    if (
      !held ||
      shape?.kind !== 'array' ||
      !Array.isArray(from) ||
      !Array.isArray(to) ||
      held.length !== from.length
    ) {
      return toModelValue(model, forSetters(to, change.shape))
    }
    rearrange(live as unknown[], held, { from, to, shape: shape.items })
    return live
  }

  /** Assigning a list would make Mongoose build its items anew, and run their setters a second time. */
  function rearrange(
    live: unknown[],
    held: readonly unknown[],
    { from, to, shape }: Change & Record<'from' | 'to', unknown[]>,
  ): void {
    const places = placesBefore(to, from, origins)
    const items = to.map((item, index) => {
      const place = places[index]
      const kept = place === undefined ? undefined : held[place]
      const isSame = place !== undefined && sameValue(from[place], item)
      const value = isSame ? kept : liveValue(kept, { from: own(from, String(place)), to: item, shape })
      if (isSame || value === kept) return kept
      pushItem(model.base, live, value)
      return held.at(-1)
    })
    if (items.length !== held.length || items.some((item, index) => item !== held[index]))
      setRawItems(live, items)
  }

  setMembers(document, '', edit)
  return setsVirtual
}

/** Makes a new document as `create()` does. */
export function applyCreate(model: AnyModel, values: StoredDocument, shape: Shape): LiveDocument {
  const virtuals: { path: string[]; value: unknown }[] = []
  const stored = forSetters(values, shape, (path, value) => void virtuals.push({ path, value }))
  const document = newDocument(model, toModelValue(model, stored))
  for (const { path, value } of virtuals) {
    const { owner, rest } = ownerOf(document, path)
    // A body may repeat a virtual as it was read, and a setter can lose what the stored fields say.
    if (!readsAs(model, owner, rest, value)) setVirtual(owner, rest, toModelValue(model, value))
  }
  return document
}

function readsAs(model: AnyModel, owner: LiveDocument, virtual: string, value: unknown): boolean {
  try {
    return sameValue(fromModelValue(model, owner.get(virtual)), value)
  } catch {
    return false
  }
}

function setVirtual(owner: LiveDocument, path: string, value: unknown): void {
  try {
    owner.set(path, value)
  } catch (error) {
    owner.invalidate(path, messageOf(error))
  }
}

/** Both are objects of one declared kind, so the later can be made by editing the earlier. */
function continues({ from, to, shape }: Change): boolean {
  const kind = isPlainObject(from) && isPlainObject(to) ? concreteFor(to, shape)?.shape : undefined
  return kind !== undefined && 'fields' in kind && concreteFor(from, shape)?.shape === kind
}
