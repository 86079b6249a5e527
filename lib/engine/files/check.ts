import { uploadsOf } from '../../../models/upload.ts'
import { isAdmin } from '../../access/role.ts'
import type { Collection } from '../../collections/collection.ts'
import { invalid, messageOf } from '../../errors.ts'
import type { StoredDocument } from '../../fields/bson/stored.ts'
import { isDryRun, type Change } from '../change/change.ts'
import type { Plan } from '../write/request.ts'
import { fileFieldAt, fileFieldsIn, holdsFiles, type HeldFile } from './fields.ts'
import { chosenFiles, newFiles } from './new-files.ts'
import { formerFiles, isInSight, opened, type VisibleFile } from './reach.ts'
import { definitionOf, locate } from './stores/locate.ts'
import { refusalOf } from './upload.ts'

/** The same for a file that does not exist and for one that is hidden. */
const OUT_OF_REACH = 'is neither a file that you uploaded, nor one that you can open'

/** Refuses a value that would give the caller a file which they may not read. Gives the files that the write adds. */
export async function checkFiles(
  change: Change,
  collection: Collection,
  plan: Plan,
  stored: StoredDocument | undefined,
  result: StoredDocument,
): Promise<HeldFile[]> {
  if (!holdsFiles(collection.shape) || change.mode === 'rollback') return []
  const [before, after] = [stored && opened(collection, stored), opened(collection, result)]
  const added = newFiles(collection, before, after)
  const chosen = chosenFiles(collection, plan, before, added)
  let former: Promise<VisibleFile[]> | undefined
  async function wasHeld({ store, value }: HeldFile): Promise<boolean> {
    const files = await (former ??= formerFiles(change, collection, result._id))
    return files.some((file) => file.store === store && [file.value, file.shown].includes(value))
  }
  const judged = await Promise.all(
    chosen.map(async (file) => {
      const message = await faultOf(change, collection, file, wasHeld)
      return message ? [{ path: file.path, message }] : []
    }),
  )
  if (judged.flat().length > 0) throw invalid(judged.flat())
  return [...added, ...chosen]
}

async function faultOf(
  change: Change,
  collection: Collection,
  file: HeldFile,
  wasHeld: (file: HeldFile) => Promise<boolean>,
): Promise<string | undefined> {
  const { runtime, caller } = change
  const { store, value } = file
  const definition = definitionOf(runtime, store)
  const { key, url } = 'put' in definition ? { key: value, url: undefined } : locate(definition, value)
  if (url) return undefined
  const uploads = uploadsOf(runtime.store.state)
  // A store's own `put` may give two people the same value.
  const records = await uploads.find({ value, store }).toArray()
  // Visitors who have not signed in all have one id.
  const own = records.find(
    ({ ownerId, isSaved }) => ownerId === caller.id && !(isSaved && caller.kind === 'public'),
  )
  const isInReach =
    own ||
    (key !== undefined && importsAnything(change, store)) ||
    (await isInSight(change, collection, file)) ||
    (await wasHeld(file))
  if (!isInReach) return OUT_OF_REACH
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

/** An export may come from another database, where nothing here holds its files. Nothing of the store is hidden from this caller. */
function importsAnything({ runtime, caller, file }: Change, store: string): boolean {
  if (!file || !isAdmin(caller)) return false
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
