import type { Collection, Save } from '../../collections/collection.ts'
import { sampleTexts } from '../../collections/inferred/sample.ts'
import { hashFormOf } from '../../collections/secrets/credentials.ts'
import { everyField } from '../../collections/secrets/guesses.ts'
import { invalid, type Issue } from '../../errors.ts'
import type { StoredDocument } from '../../fields/bson/stored.ts'
import { anyShape } from '../../fields/members.ts'
import { notesOf } from '../../fields/notes.ts'
import { isContainer, own, valueAt } from '../../fields/objects.ts'
import { isAddressable } from '../../fields/patches/edits.ts'
import { memberOf } from '../../fields/walk.ts'
import type { Field, Shape } from '../../protocol/shape.ts'
import { isDryRun, type Change } from '../change/change.ts'
import { documentsOf } from '../store.ts'

const UNHASHED =
  'holds hashes, and nothing would hash this text. A developer can offer an operation that hashes and sets it, under "operations" in the config'
const LONE_SALT = 'belongs to the hash beside it, which would no longer match its password'
/** Each key of a secret map is a path of its own, and each path costs a query. */
const MOST_PATHS = 50

interface Place {
  keys: string[]
  /** The keys without the positions in lists. */
  names: string[]
  isCredential: boolean
}

type Text = Place & { text: string }

/** Refuses text that the caller sent, and that would be stored as it is where hashes are kept. */
export async function refuseUnhashed(
  change: Change,
  collection: Collection,
  { style, shown, intended }: Pick<Save, 'style' | 'shown' | 'intended'>,
  before: StoredDocument | undefined,
  after: StoredDocument,
): Promise<void> {
  const { shape, behaviour } = collection
  if (style === 'revert' || (!before && !hasCredentials(shape))) return
  const issues: Issue[] = []
  let [held, kept]: Set<string>[] = []
  for (const typed of textsIn(intended, shape, shown)) {
    const { keys, names, text, isCredential } = typed
    const formOf = (value: unknown): string | undefined =>
      hashFormOf(value, isCredential ? names.join('.') : '')
    const replaced = formOf(valueAt(before, keys))
    if (!(replaced || isCredential) || text === '' || formOf(text) === 'labelled') continue
    // A dry run leaves out the hook that may hash it.
    if (isDryRun(change) && behaviour.mayRewriteOnSave?.(names)) continue
    kept ??= new Set(textsIn(after, shape).map(traceOf))
    held ??= new Set(textsIn(before, shape).map(traceOf))
    // Something has hashed it, or it has only moved within its list.
    if (!kept.has(traceOf(typed)) || held.has(traceOf(typed))) continue
    const forms = replaced
      ? [replaced]
      : (await storedAt(change, collection, names)).flatMap((one) => formOf(one) ?? [])
    if (forms.length > 0 && !forms.some((form) => form === formOf(text)))
      issues.push({ path: keys.join('.'), message: UNHASHED, isCustom: false })
    else if (saltsOldHash(keys, before, after))
      issues.push({ path: keys.join('.'), message: LONE_SALT, isCustom: false })
  }
  if (issues.length > 0) throw invalid(issues)
}

function saltsOldHash(keys: string[], before: unknown, after: unknown): boolean {
  const isSalt = (key = ''): boolean => /salt$/i.test(key)
  const [was, now] = [before, after].map((version) => valueAt(version, keys.slice(0, -1)))
  const isKeptHash = (key: string): boolean =>
    !isSalt(key) && hashFormOf(own(was, key), key) !== undefined && own(was, key) === own(now, key)
  return isSalt(keys.at(-1)) && isContainer(was) && Object.keys(was).some(isKeptHash)
}

/** The same for a text that a setter has only trimmed, or put in another case. */
function traceOf({ names, text }: Text): string {
  return [...names, text.trim().toLowerCase()].join('\0')
}

/** The texts of a document, but for those that `earlier` has in the same place. */
function textsIn(document: unknown, shape: Shape, earlier?: unknown): Text[] {
  const texts: Text[] = []
  const enter = (value: unknown, was: unknown, inner: Shape, place: Place): void => {
    if (typeof value === 'string') return void texts.push({ ...place, text: value })
    for (const key of isContainer(value) ? Object.keys(value) : []) {
      const [now, then] = [own(value, key), own(was, key)]
      if (now === then || (typeof now !== 'string' && !isContainer(now))) continue
      const found = memberOf(value, inner, key)
      const member = typeof found === 'object' ? found : undefined
      enter(now, then, member?.shape ?? anyShape, {
        keys: [...place.keys, key],
        names: Array.isArray(value) ? place.names : [...place.names, key],
        isCredential: place.isCredential || isCredentialField(member?.field),
      })
    }
  }
  enter(document, earlier, shape, { keys: [], names: [], isCredential: false })
  return texts
}

function isCredentialField(field: Field | undefined): boolean {
  return Boolean(field && (field.secret || notesOf(field).isCredential))
}

const withCredentials = new WeakMap<Shape, boolean>()

function hasCredentials(shape: Shape): boolean {
  let answer = withCredentials.get(shape)
  if (answer === undefined)
    withCredentials.set(
      shape,
      (answer = [...everyField(shape)].some(({ field }) => isCredentialField(field))),
    )
  return answer
}

const samples = new WeakMap<Change, Map<string, Promise<unknown[]>>>()

/** What other documents hold there. It is asked once for all the rows of an import. */
async function storedAt(change: Change, { name, storage }: Collection, names: string[]): Promise<unknown[]> {
  const { store, limits } = change.runtime
  const known = samples.get(change) ?? new Map<string, Promise<unknown[]>>()
  samples.set(change, known)
  const key = [name, ...names].join('\0')
  if (!known.has(key) && known.size < MOST_PATHS && names.every(isAddressable))
    known.set(key, sampleTexts(documentsOf(store, { name }), storage.kind, names.join('.'), limits.queryMs))
  return known.get(key) ?? []
}
