import type { View } from '../access/view.ts'
import { UNKNOWN_FIELD } from '../fields/kinds/object.ts'
import { isContainer } from '../fields/objects.ts'
import { resolvePath } from '../fields/paths.ts'
import { invalid, Refusal, type Issue } from '../fields/refusal.ts'
import { numberOf, type StoredDocument } from '../fields/stored.ts'
import { memberOf, withoutConcealed } from '../fields/walk.ts'
import type { Shape } from '../protocol/shape.ts'
import { literalPattern } from '../query/conditions.ts'

const MASK = '•••'
/** As much of a long value as a message quotes. */
const EXCERPT = 80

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
function maskerFor(view: View, documents: StoredDocument[]): (text: string) => string {
  const concealed: unknown[] = view.undeclared
    ? []
    : documents.flatMap((one) => undeclaredIn(one, view.shape))
  for (const document of documents) withoutConcealed(document, view.shape, (value) => concealed.push(value))
  // Masking a value that the caller can see elsewhere would tell them that a hidden field holds it too.
  const shown = new Set(documents.flatMap((document) => textsIn(view.encoder.encode(document, view.shape))))
  const texts = [...new Set(concealed.flatMap(textsIn))].filter((text) => text && !shown.has(text))
  return (message) => {
    const present = texts.filter((text) => message.includes(text)).sort((a, b) => b.length - a.length)
    const mask = (rest: string, text: string): string =>
      text.length > 3
        ? rest.replaceAll(text, MASK)
        : rest.replace(new RegExp(`(?<![\\w.])${literalPattern(text)}(?!\\w|\\.\\d)`, 'g'), MASK)
    return present.reduce(mask, message)
  }
}

/** Issues as a view may hear of them. Those of hidden fields are left out, or summed up in one that names none. */
export function visibleIssues(
  issues: Issue[],
  view: View,
  documents: StoredDocument[],
  hidden: 'omit' | 'mention',
): Issue[] {
  if (issues.length === 0) return issues
  const mask = maskerFor(view, documents)
  const isHidden = ({ path, message }: Issue): boolean => {
    const fault = resolvePath(view.shape, path, false)
    return fault === 'withheld' ? message !== UNKNOWN_FIELD : fault === 'secret' && hidden === 'omit'
  }
  const visible = issues
    .filter((issue) => !isHidden(issue))
    .map(({ path, message }) => ({ path, message: mask(message) }))
  if (hidden === 'omit' || visible.length === issues.length) return visible
  return [...visible, { path: '', message: 'A field that you cannot see is not valid. Ask an admin.' }]
}

export function scrubbed(refusal: Refusal, view: View, documents: StoredDocument[]): Refusal {
  if (refusal.issues.length > 0) return invalid(visibleIssues(refusal.issues, view, documents, 'mention'))
  if (refusal.code !== 'rejected' && refusal.code !== 'hook_failed') return refusal
  return new Refusal(refusal.code, maskerFor(view, documents)(refusal.message), { cause: refusal.cause })
}
