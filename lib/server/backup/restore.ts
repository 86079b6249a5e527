import { createHash } from 'node:crypto'
import { BSON, MongoServerError, type Db } from 'mongodb'
import { messageOf } from '../../errors.ts'
import { sameBytes } from '../../fields/bson/stored.ts'
import { PlainError } from '../output/plain-error.ts'
import { readArchive } from './archive.ts'
import type { Totals } from './back-up.ts'
import { isTimeSeries, isView, listCatalog, type Definition, type CatalogEntry } from './catalog.ts'
import { hasExpired } from './expiry.ts'
import { load, withCollectionInError, type LoadOptions, type RestoringCollection } from './load.ts'
import { layoutToKeep } from './shards.ts'
import { sharesOf } from './shares.ts'
import { Staging } from './staging.ts'
import { checkPrivileges, swap } from './swap.ts'

export interface RestoreOptions extends LoadOptions {
  replace: boolean
  /** Takes the `fieldbook_*` collections. */
  stateDb?: Db
}

/** One database's part of the backup, loaded beside the old data. */
interface Staged {
  db: Db
  parts: RestoringCollection[]
  staging: Staging
  isResumed: boolean
}

interface Contents {
  collections: Omit<RestoringCollection, 'stagedName'>[]
  documents: number
  digest: string
}

/** Loads the whole backup beside the old data, and only then swaps each collection for its new self. */
export async function restore(db: Db, file: string, options: RestoreOptions): Promise<Totals> {
  const { collections, documents, digest } = await survey(file)
  const staged: Staged[] = []
  try {
    for (const { db: target, holds } of sharesOf(db, options.stateDb ?? db)) {
      // With `replace`, it starts afresh: what was put in place before may have changed since.
      const interrupted = options.replace ? undefined : await Staging.interrupted(target, digest)
      const staging = interrupted ?? Staging.fresh(target, digest)
      const parts = collections
        .map((part, position) => ({ ...part, stagedName: staging.nameAt(position) }))
        .filter(({ name }) => holds(name))
      if (!interrupted) await stage(target, file, parts, staging, options)
      // A view is checked against what it reads, so views come last.
      const inOrder = parts.toSorted((a, b) => Number(isView(a)) - Number(isView(b)))
      staged.push({ db: target, parts: inOrder, staging, isResumed: Boolean(interrupted) })
    }
  } catch (error) {
    for (const { staging, isResumed } of staged) if (!isResumed) await staging.discard().catch(() => {})
    throw error
  }
  for (const share of staged) await swapAll(share)
  // Until all are in place, each marker lets a second run go on from there.
  for (const { staging } of staged) await staging.discard()
  return { collections: collections.length, documents }
}

/** Reads the whole file, so that a damaged one is refused before the database is touched. */
async function survey(file: string): Promise<Contents> {
  const collections: Contents['collections'] = []
  const hash = createHash('sha256')
  let documents = 0
  for await (const entry of readArchive(file)) {
    hash.update('header' in entry ? BSON.serialize(entry.header) : entry.bytes)
    if ('header' in entry) {
      collections.push({ ...entry.header, expired: 0 })
      continue
    }
    documents++
    const collection = collections.at(-1)
    if (collection && hasExpired(collection, entry.bytes)) collection.expired++
  }
  return { collections, documents, digest: hash.digest('hex').slice(0, 12) }
}

/** Does all that could be refused. If it fails, the database is as it was. */
async function stage(
  db: Db,
  file: string,
  parts: RestoringCollection[],
  staging: Staging,
  options: RestoreOptions,
): Promise<void> {
  try {
    const present = await checkTargets(db, parts, options.replace)
    const isCluster = (await db.command({ hello: 1 })).msg === 'isdbgrid'
    for (const part of parts) {
      await withCollectionInError(part, checkPrivileges(db, part.stagedName, part.name))
      if (isCluster)
        part.layout = await withCollectionInError(part, layoutToKeep(db, part, present.get(part.name)))
    }
    await staging.begin()
    await load(db, file, parts, options)
    // Loading takes time, in which others may have written.
    await checkTargets(db, parts, options.replace)
    await staging.markWhole()
  } catch (error) {
    // If the database is out of reach, the next restore clears it away.
    await staging.discard().catch(() => {})
    if (!(error instanceof PlainError || error instanceof MongoServerError)) throw error
    throw new PlainError(`Nothing was restored, because ${error.message}`, { cause: error })
  }
}

/** Refuses unless each of these may take its place. Answers with what is there now. */
async function checkTargets(
  db: Db,
  parts: Definition[],
  replace: boolean,
): Promise<Map<string, CatalogEntry>> {
  const present = await catalogByName(db)
  const inUse: string[] = []
  for (const part of parts) {
    const { name } = part
    const target = present.get(name)
    if (target?.isBuildingIndex)
      throw new PlainError(`an index of "${name}" is being built. Try again when that has ended.`)
    if (replace || !target || (isView(part) && sameBytes(part.options, target.options))) continue
    if (await db.collection(name).findOne({}, { raw: true, readPreference: 'primary' })) inUse.push(name)
  }
  if (inUse.length === 0) return present
  throw new PlainError(
    `these collections of "${db.databaseName}" hold documents: ${inUse.sort().join(', ')}. ` +
      'Restore into an empty database, or pass --replace to discard them.',
  )
}

async function swapAll({ db, parts, isResumed }: Staged): Promise<void> {
  const present = await catalogByName(db)
  const waiting = parts.filter(({ stagedName }) => present.has(stagedName))
  let done = parts.length - waiting.length
  try {
    // The first may be a time series that the interrupted restore has itself begun to fill.
    if (isResumed)
      await checkTargets(
        db,
        waiting.filter((part, at) => at > 0 || !isTimeSeries(part)),
        false,
      )
    else if (done > 0) throw new PlainError('another restore has begun.')
    for (const part of waiting) {
      await withCollectionInError(
        part,
        swap(db, present.get(part.stagedName) as CatalogEntry, part.name, present.get(part.name)),
      )
      done++
    }
  } catch (error) {
    throw new PlainError(
      `The restore stopped with ${done} of ${parts.length} collections in place, because ${messageOf(error)}\n` +
        'Run it again to finish.',
      { cause: error },
    )
  }
}

async function catalogByName(db: Db): Promise<Map<string, CatalogEntry>> {
  return new Map((await listCatalog(db, { withStaged: true })).map((listed) => [listed.name, listed]))
}
