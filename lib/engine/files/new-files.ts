import { win32 } from 'node:path'
import type { Collection } from '../../collections/collection.ts'
import { isWithin } from '../../errors.ts'
import { numberOf, type StoredDocument } from '../../fields/bson/stored.ts'
import { isContainer, valueAt } from '../../fields/objects.ts'
import { walk } from '../../fields/walk.ts'
import { isSetByServer, singleShape, type Shape } from '../../protocol/shape.ts'
import type { Plan } from '../write/request.ts'
import { filesIn, textOf, type HeldFile } from './fields.ts'

const keyOf = ({ field, value }: HeldFile): string => JSON.stringify([field, value])

/** A file that has only moved within its field is not new. */
export function newFiles(
  { shape }: Collection,
  before: StoredDocument | undefined,
  after: StoredDocument,
): HeldFile[] {
  const old = new Set(filesIn(before, shape).map(keyOf))
  return filesIn(after, shape).filter((file) => !old.has(keyOf(file)))
}

/**
 * How a caller's text came to name a file: it is `typed` in the field, or the team's code has `passed on` the text,
 * or has `built` a name from it.
 */
export type ChosenFile = HeldFile & { how: 'typed' | 'passed on' | 'built' }

/** The files that the caller had a say in. A name that code makes of nothing of theirs is not among them. */
export function chosenFiles(
  collection: Collection,
  plan: Plan,
  before: StoredDocument | undefined,
  after: StoredDocument,
  added: HeldFile[],
): ChosenFile[] {
  const { rules, parameters } = plan
  const save = 'save' in rules ? rules.save : undefined
  // A prepared result was judged as it was prepared.
  if (save?.style === 'revert' || 'prepared' in rules) return []
  const { shape } = collection
  const typed = typedFiles(collection, plan, before)
  const chosen = typed.map((file): ChosenFile => ({ ...file, how: 'typed' }))
  const judged = new Set(typed.map(keyOf))
  const byCode = added.filter((file) => !judged.has(keyOf(file)))
  if (byCode.length === 0) return chosen

  // A hook may read what an earlier write left in the document, so all that callers can set counts.
  const texts = [
    ...textsIn('input' in rules ? rules.input : parameters),
    ...[before, save?.intended, after].flatMap((document) => settableTexts(document, shape)),
    ...typed.map(({ value }) => value),
  ]
  const whole = new Set(texts.map(folded))
  const stems = [...new Set(texts.map(stemOf))].filter(Boolean)
  const typedFields = new Set(typed.map(({ field }) => field))
  for (const file of byCode) {
    const { field, path, value } = file
    // A value that was there already becomes a file's when the discriminator changes.
    if (textOf(valueAt(before, path.split('.'))) === value) chosen.push({ ...file, how: 'typed' })
    else if (whole.has(folded(value))) chosen.push({ ...file, how: 'passed on' })
    else if (typedFields.has(field) || holdsAny(value, stems)) chosen.push({ ...file, how: 'built' })
  }
  return chosen
}

function typedFiles(
  { shape }: Collection,
  { rules, parameters, copied, secretsSent = [] }: Plan,
  before: StoredDocument | undefined,
): HeldFile[] {
  if (!('save' in rules) || parameters) return []
  const { shown, intended } = rules.save
  const old = new Set([shown, before, copied].flatMap((one) => filesIn(one, shape)).map(keyOf))
  // A right guess at a hidden value must fare no better than a wrong one.
  const isGuess = ({ path }: HeldFile): boolean => secretsSent.some((sent) => isWithin(path, sent))
  return filesIn(intended, shape).filter((file) => !old.has(keyOf(file)) || isGuess(file))
}

/** Not those of files, which are judged as they are typed, nor choices, which the team wrote. */
function settableTexts(document: StoredDocument | undefined, root: Shape): string[] {
  const values: unknown[] = []
  walk({ value: document, shape: root, path: [] }, ({ value, shape, field }) => {
    const isTeams = (field && isSetByServer(field)) || (shape.kind === 'enum' && !shape.open)
    if (isTeams || singleShape(shape).file) return false
    if (!isContainer(value)) values.push(value)
    return true
  })
  return textsIn(values)
}

function textsIn(value: unknown): string[] {
  const text = textOf(value) ?? numberOf(value)?.toString()
  if (text !== undefined) return [text]
  return isContainer(value) ? Object.values(value).flatMap(textsIn) : []
}

/** As the usual setters may leave it. */
function folded(text: string): string {
  return text.trim().toLowerCase()
}

/** Letters and digits alone, so that a slug has the words of its source. */
function wordsOf(text: string): string {
  const plain = text.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase()
  return plain.match(/\p{L}+|\p{N}+/gu)?.join(' ') ?? ''
}

/** A short text, such as a number, counts only as a word of its own. */
function holdsAny(name: string, stems: string[]): boolean {
  const words = ` ${wordsOf(name.replace(/\.\w{1,5}$/, ''))} `
  const letters = words.replaceAll(' ', '')
  return stems.some((stem) =>
    stem.length < 4 ? words.includes(` ${stem} `) : letters.includes(stem.replaceAll(' ', '')),
  )
}

/** The words of a text, without what would be a file's folders and extension. */
function stemOf(text: string): string {
  return wordsOf(win32.parse(text).name)
}
