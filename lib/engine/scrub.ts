import type { View } from '../access/view.ts'
import { UNKNOWN_FIELD } from '../fields/kinds/object.ts'
import { conceals } from '../fields/members.ts'
import { isContainer } from '../fields/objects.ts'
import { resolvePath } from '../fields/paths.ts'
import { invalid, Refusal, type Issue } from '../errors.ts'
import { numberOf, type StoredDocument } from '../fields/bson/stored.ts'
import { memberOf, withoutConcealed } from '../fields/walk.ts'
import type { Shape } from '../protocol/shape.ts'
import { literalPattern } from '../query/conditions.ts'

export const MASK = '•••'
const MOST_ISSUES = 1000
/** As much of a long value as a message quotes. */
const EXCERPT = 80
/** Mongoose quotes no more than this of a value that is too long. */
const SHORTEST_QUOTE = 30

function textsIn(value: unknown): string[] {
  if (isContainer(value)) return Object.values(value).flatMap(textsIn)
  if (value === null || value === undefined || typeof value === 'boolean') return []
  if (value instanceof Date) return [String(value), value.toJSON()]
  const text = String(numberOf(value) ?? value)
  return [text, text.slice(0, EXCERPT)]
}

function undeclaredIn(value: unknown, shape: Shape): unknown[] {
  if (!isContainer(value)) return []
  return Object.entries(value).flatMap(([key, inner]) => {
    const member = memberOf(value, shape, key)
    return typeof member === 'object' ? undeclaredIn(inner, member.shape) : [inner]
  })
}

/** Masks the values that a view conceals, wherever the user's own code has put them in a message. */
export function maskerFor(view: View, documents: StoredDocument[]): (text: string) => string {
  const concealed: unknown[] = view.undeclared
    ? []
    : documents.flatMap((one) => undeclaredIn(one, view.shape))
  for (const document of documents) withoutConcealed(document, view.shape, (value) => concealed.push(value))
  // Masking a value that the caller can see elsewhere would tell them that a hidden field holds it too.
  const shown = new Set(documents.flatMap((document) => textsIn(view.encoder.encode(document, view.shape))))
  const texts = [...new Set(concealed.flatMap(textsIn))].filter((text) => text && !shown.has(text))
  return (message) => {
    const present = texts.filter((text) => message.includes(text)).sort((a, b) => b.length - a.length)
    if (present.length === 0) return message
    const holders = [...shown].filter((one) => present.some((text) => one.includes(text)))
    const quoted = quotedIn(message, holders)
    const patterns = present.map((text) =>
      text.length > 3 ? literalPattern(text) : `(?<![\\w.])${literalPattern(text)}(?!\\w|\\.\\d)`,
    )
    return message.replace(new RegExp(patterns.join('|'), 'g'), (text, at: number) =>
      quoted.subarray(at, at + text.length).every(Boolean) ? text : MASK,
    )
  }
}

/** Marks where a message quotes these visible texts, in whole or from their start. A mask there would confirm a guess. */
function quotedIn(message: string, texts: string[]): Uint8Array {
  const quoted = new Uint8Array(message.length)
  for (const text of texts) {
    const start = text.slice(0, SHORTEST_QUOTE)
    for (let at = message.indexOf(start); at !== -1; at = message.indexOf(start, at)) {
      for (let place = 0; place < text.length && message[at] === text[place]; place++) quoted[at++] = 1
    }
  }
  return quoted
}

/** Issues as a view may hear of them. Those of hidden fields are left out, or summed up in one that names none. */
export function visibleIssues(
  issues: Issue[],
  view: View,
  documents: StoredDocument[],
  hidden: 'omit' | 'mention',
): Issue[] {
  let mask: ((text: string) => string) | undefined
  const isHidden = ({ path, message }: Issue): boolean => {
    const fault = resolvePath(view.shape, path, false)
    return fault === 'withheld' ? message !== UNKNOWN_FIELD : fault === 'secret' && hidden === 'omit'
  }
  // Our own words quote only the value at fault. A mask in "must be at most 50" would give a hidden 50 away.
  const mayQuoteHidden = ({ path, isCustom }: Issue): boolean => {
    const resolved = resolvePath(view.shape, path, false)
    return isCustom ?? (typeof resolved === 'string' ? resolved === 'secret' : resolved.shapes.some(conceals))
  }
  const visible: Issue[] = []
  const notes = new Set<string>()
  for (const issue of issues) {
    if (isHidden(issue)) {
      if (hidden === 'mention') notes.add('A field that you cannot see is not valid. Ask an admin.')
    } else if (visible.length < MOST_ISSUES) {
      const { path, message } = issue
      visible.push({
        path,
        message: mayQuoteHidden(issue) ? (mask ??= maskerFor(view, documents))(message) : message,
      })
    } else {
      notes.add(`Only the first ${MOST_ISSUES} faults are listed.`)
      break
    }
  }
  return [...visible, ...[...notes].map((message) => ({ path: '', message }))]
}

export function scrubbed(refusal: Refusal, view: View, documents: StoredDocument[]): Refusal {
  if (refusal.issues.length > 0) return invalid(visibleIssues(refusal.issues, view, documents, 'mention'))
  if (refusal.code !== 'rejected' && refusal.code !== 'hook_failed') return refusal
  return new Refusal(refusal.code, maskerFor(view, documents)(refusal.message), { cause: refusal.cause })
}
