import { Refusal } from '../../errors.ts'
import { isContainer, objectFrom, own, put, type Members } from '../../fields/objects.ts'

export const MOST_REPLY_BYTES = 32 * 1024
/** Leaves room for what a reply says besides its documents. */
export const MOST_CONTENT_BYTES = MOST_REPLY_BYTES - 4 * 1024

const MARK = '$abridged'
const SHOWN_CHARACTERS = 100
/** A list of many small items gives way as a whole, and not item by item. */
const NEVER_CUT_BYTES = 256
/** Each level measures its values anew, so deeper ones are not looked into. */
const MOST_LEVELS = 8

export function sizeOf(value: unknown): number {
  return Buffer.byteLength(JSON.stringify(value) ?? '')
}

/** It is an object whatever it stands for, so that it cannot be taken for a shorter text or list. */
export function standIn(what: string, text?: unknown): Members {
  return { [MARK]: what, ...(typeof text === 'string' && { begins: text.slice(0, SHOWN_CHARACTERS) }) }
}

function standInFor(value: unknown): Members {
  if (typeof value === 'string') return standIn(`a text of ${value.length} characters`, value)
  const count = Object.keys(value ?? {}).length
  return standIn(Array.isArray(value) ? `a list of ${count} items` : `an object of ${count} members`)
}

/** A copy whose JSON fits in `room` bytes, or else a stand-in. Its largest values give way first. */
export function abridged(value: unknown, room: number, level = 0): unknown {
  let excess = sizeOf(value) - room
  if (excess <= 0) return value
  if (!isContainer(value) || level === MOST_LEVELS) return standInFor(value)
  const keys = Object.keys(value)
  if (keys.length > room) return standInFor(value)
  const cut: Members = {}
  const sized = keys.map((key) => ({ key, size: sizeOf(own(value, key)) }))
  for (const { key, size } of sized.sort((a, b) => b.size - a.size)) {
    if (size <= NEVER_CUT_BYTES) break
    const shorter = abridged(own(value, key), size - excess, level + 1)
    const saved = size - sizeOf(shorter)
    if (saved <= 0) continue
    put(cut, key, shorter)
    if ((excess -= saved) > 0) continue
    const kept = (name: string): unknown => own(cut, name) ?? own(value, name)
    return Array.isArray(value) ? keys.map(kept) : objectFrom(keys, kept)
  }
  return standInFor(value)
}

/** The items from `offset` on that fit in a reply together: one at least, abridged if need be. */
export function fitting<Item>(items: Item[], offset = 0): { page: Item[]; nextOffset?: number } {
  let end = offset
  for (let size = 0; end < items.length; end++) {
    size += sizeOf(items[end]) + 1
    if (size > MOST_CONTENT_BYTES && end > offset) break
  }
  return { page: items.slice(offset, end), nextOffset: end < items.length ? end : undefined }
}

export function refuseStandIns(value: unknown, path: string[] = []): void {
  if (!isContainer(value)) return
  for (const key of Object.keys(value)) {
    if (key.split('.').includes(MARK))
      throw new Refusal(
        'bad_request',
        `"${path.join('.') || key}" is abridged, so writing it would lose the real value. Leave it out, or change one part of it by a dotted path.`,
      )
    refuseStandIns(own(value, key), [...path, key])
  }
}
