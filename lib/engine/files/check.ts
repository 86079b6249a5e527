import { uploadsOf } from '../../../models/upload.ts'
import { isAdmin } from '../../access/role.ts'
import type { Collection } from '../../collections/collection.ts'
import { invalid, messageOf } from '../../errors.ts'
import type { StoredDocument } from '../../fields/bson/stored.ts'
import { isDryRun, type Change } from '../change/change.ts'
import type { UnitOfWork } from '../write/unit-of-work.ts'
import { fileFieldAt, fileFieldsIn, holdsFiles, isDefault, type HeldFile } from './fields.ts'
import { chosenFiles, newFiles, type ChosenFile } from './new-files.ts'
import { formerFiles, isInSight, opened, type VisibleFile } from './reach.ts'
import { definitionOf, locate, openFileStore } from './stores/locate.ts'
import { addressIn } from './names.ts'
import { refusalOf } from './upload.ts'

/** The same for a file that does not exist and for one that is hidden. */
const OUT_OF_REACH = 'is neither a file that you uploaded, nor one that you can open'

const BY_CODE =
  "has been set by the application's code, from a value that people can type, to a file that you cannot open"
/** S3 gives whole seconds, and a store's clock is not ours. */
const CLOCK_SLACK_MS = 2000

type Work = Pick<UnitOfWork, 'change' | 'collection' | 'plan' | 'began'>

/** Refuses a value that would give the caller a file which they may not read. Gives the files that the write adds. */
export async function checkFiles(
  work: Work,
  stored: StoredDocument | undefined,
  result: StoredDocument,
): Promise<HeldFile[]> {
  const { change, collection, plan } = work
  if (!holdsFiles(collection.shape) || change.mode === 'rollback') return []
  const [before, after] = [stored && opened(collection, stored), opened(collection, result)]
  const added = newFiles(collection, before, after)
  const chosen = chosenFiles(collection, plan, before, after, added)
  let former: Promise<VisibleFile[]> | undefined
  async function wasHeld({ store, value }: HeldFile): Promise<boolean> {
    const files = await (former ??= formerFiles(change, collection, result._id))
    return files.some((file) => file.store === store && [file.value, file.shown].includes(value))
  }
  const judged = await Promise.all(
    chosen.map(async (file) => {
      const message = await faultOf(work, file, wasHeld)
      return message ? [{ path: file.path, message }] : []
    }),
  )
  // What was typed and what a setter made of it may both be at fault.
  const faults = new Map(judged.flat().map((issue) => [issue.path, issue]))
  if (faults.size > 0) throw invalid([...faults.values()])
  return [...added, ...chosen]
}

async function faultOf(
  work: Work,
  file: ChosenFile,
  wasHeld: (file: HeldFile) => Promise<boolean>,
): Promise<string | undefined> {
  const { change, collection } = work
  const { runtime, caller } = change
  const { store, value, how } = file
  const definition = definitionOf(runtime, store)
  const { key, url } = 'put' in definition ? { key: value, url: undefined } : locate(definition, value)
  if (url) return undefined
  const uploads = uploadsOf(runtime.store.state)
  // A store's own `put` may give two people the same value, and a setter may spell an upload's in its own way.
  const respelled = how !== 'typed' && key ? addressIn(key) : undefined
  const records = await uploads.find({ store, $or: [{ value }, ...(respelled ? [respelled] : [])] }).toArray()
  // Visitors who have not signed in all have one id.
  const own = records.find(
    ({ ownerId, isSaved }) => ownerId === caller.id && !(isSaved && caller.kind === 'public'),
  )
  const isInReach =
    own ||
    isDefault(collection.shape, file.field, value) ||
    (key !== undefined && (change.file || how === 'built') && seesWholeStore(change, store)) ||
    (await isInSight(change, collection, file)) ||
    (await wasHeld(file))
  if (!isInReach) {
    const mayBeCodes = how !== 'typed' && key !== undefined && records.length === 0
    if (mayBeCodes && (await isMadeByCode(work, file, key))) return undefined
    return how === 'built' ? BY_CODE : OUT_OF_REACH
  }
  // It is recent again, so `files unused --remove` cannot take it between this check and the commit.
  if (own && !own.isSaved && !isDryRun(change)) {
    const { matchedCount } = await uploads.updateOne(
      { _id: own._id, ownerId: caller.id },
      { $set: { usedAt: new Date() } },
    )
    if (matchedCount === 0) return OUT_OF_REACH
  }
  const upload = own ?? records[0]
  if (!upload || (upload.collection === collection.name && upload.field === file.field)) return undefined
  return refusalOf(runtime, file, upload)?.message
}

/** It was written during this write, or the code that built its name has yet to write it. */
async function isMadeByCode(
  { change: { runtime }, began }: Work,
  { store, how }: ChosenFile,
  key: string,
): Promise<boolean> {
  const definition = definitionOf(runtime, store)
  const found = 'put' in definition ? undefined : await openFileStore(runtime, definition).find(key)
  return found ? found.writtenAt.getTime() > began - CLOCK_SLACK_MS : how === 'built'
}

/** Nothing of the store is hidden from this caller. An export may come from another database, where nothing here holds its files. */
function seesWholeStore({ runtime, caller }: Change, store: string): boolean {
  if (!isAdmin(caller)) return false
  const hasSecrets = ({ shape }: Collection): boolean =>
    fileFieldsIn(shape).some(
      (one) => one.store === store && !fileFieldAt(shape, one.field, ({ secret }) => !secret),
    )
  return caller.kind === 'cli' || !(runtime.withCaller || [...runtime.collections.values()].some(hasSecrets))
}

/** The write has happened, so a failure here only goes to the log. */
export async function markSaved({ runtime }: Change, files: HeldFile[]): Promise<void> {
  if (files.length === 0) return
  await uploadsOf(runtime.store.state)
    .updateMany({ value: { $in: files.map(({ value }) => value) } }, { $set: { isSaved: true } })
    .catch((error: unknown) => runtime.log.warn({ error: messageOf(error) }, 'uploads not marked as saved'))
}
