import type { Collection } from '../../collections/collection.ts'
import { isWithin } from '../../errors.ts'
import type { StoredDocument } from '../../fields/bson/stored.ts'
import { topFields } from '../../fields/members.ts'
import { isContainer, own, valueAt } from '../../fields/objects.ts'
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
 * The files that the caller chose. What the team's own code works out, such as a default or an invoice that an
 * operation makes, is not among them. A value that it only passes on from the caller is.
 */
export function chosenFiles(
  collection: Collection,
  { rules, parameters, copied, secretsSent = [] }: Plan,
  before: StoredDocument | undefined,
  added: HeldFile[],
): HeldFile[] {
  const save = 'save' in rules ? rules.save : undefined
  if (save?.style === 'revert') return []
  const { shape } = collection
  let stated: HeldFile[] = []
  if (save && !parameters) {
    const old = new Set([save.shown, before, copied].flatMap((one) => filesIn(one, shape)).map(keyOf))
    // A right guess at a hidden value must fare no better than a wrong one.
    const isGuess = ({ path }: HeldFile): boolean => secretsSent.some((sent) => isWithin(path, sent))
    stated = filesIn(save.intended, shape).filter((file) => !old.has(keyOf(file)) || isGuess(file))
  }
  const setters = topFields(shape).flatMap(({ name, isInput }) =>
    isInput ? [own(save?.intended, name)] : [],
  )
  const inputs = new Set(textsIn(['input' in rules ? rules.input : parameters, setters]).map(folded))
  const paths = new Set(stated.map(({ path }) => path))
  // A value that was there already becomes a file's when the discriminator changes.
  const isPassedOn = ({ path, value }: HeldFile): boolean =>
    inputs.has(folded(value)) || textOf(valueAt(before, path.split('.'))) === value
  return [...stated, ...added.filter((file) => !paths.has(file.path) && isPassedOn(file))]
}

function textsIn(value: unknown): string[] {
  const text = textOf(value)
  if (text !== undefined) return [text]
  return isContainer(value) ? Object.values(value).flatMap(textsIn) : []
}

/** As the usual setters may leave it. */
function folded(text: string): string {
  return text.trim().toLowerCase()
}
