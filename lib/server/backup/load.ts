import { MongoServerError, type Db, type Document } from 'mongodb'
import { PlainError } from '../output/plain-error.ts'
import { readArchive } from './archive.ts'
import { createIndexes, isTimeSeries, runWriteCommand, type Definition } from './catalog.ts'
import { countExpired, isTtl, withoutExpiry } from './expiry.ts'
import { Inserter } from './insert.ts'
import { applyLayout, type Layout } from './shards.ts'
import { checkTimeSeriesLoads } from './swap.ts'

/** One collection of a backup, on its way into the database. */
export interface RestoringCollection extends Definition {
  stagedName: string
  /** How many documents its own `expireAfterSeconds` would delete. */
  expired: number
  layout?: Layout
}

/** A rule of expiry in a backup, and how many of the backup's documents are already past it. */
export interface Expiry {
  collection: string
  /** The TTL index. Without one, the rule is an option of the collection. */
  index?: string
  documents: number
  isRestored: boolean
}

export interface LoadOptions {
  /** Restores a rule of expiry even though MongoDB will then delete documents of the backup. */
  expire?: boolean
  onExpiry?(expiry: Expiry): void
}

const FAILED_VALIDATION = 121

/** Makes each part whole under its staged name. */
export async function load(
  db: Db,
  file: string,
  parts: RestoringCollection[],
  options: LoadOptions,
): Promise<void> {
  for (const part of parts) await withCollectionInError(part, create(db, part, options))

  let part: RestoringCollection | undefined
  let inserter: Inserter | undefined

  async function finish(): Promise<void> {
    if (!part || !inserter) return
    await inserter.flush()
    await createIndexes(db, part.stagedName, await indexesToBuild(db, part, options))
  }

  try {
    for await (const entry of readArchive(file)) {
      if ('bytes' in entry) await inserter?.add(entry.bytes)
      else {
        await finish()
        part = parts.find(({ name }) => name === entry.header.name)
        inserter = part && new Inserter(db, { ...part, name: part.stagedName })
      }
    }
    await finish()
  } catch (error) {
    throw part ? refusalOf(part, error) : error
  }
}

async function create(
  db: Db,
  part: RestoringCollection,
  { expire = false, onExpiry }: LoadOptions,
): Promise<void> {
  const { stagedName: name, expired, layout } = part
  if (expired > 0) onExpiry?.({ collection: part.name, documents: expired, isRestored: expire })
  const options = expired > 0 && !expire ? withoutExpiry(part.options) : part.options
  await runWriteCommand(db, { create: name, ...options })
  if (isTimeSeries(part)) await checkTimeSeriesLoads(db, { ...part, name })
  if (!layout) return
  // Sharding would otherwise make an index on its key, which could clash with the backup's own.
  await createIndexes(
    db,
    name,
    part.indexes.filter((index) => !isTtl(index)),
  )
  await applyLayout(db, name, layout)
}

async function indexesToBuild(
  db: Db,
  part: RestoringCollection,
  { expire = false, onExpiry }: LoadOptions,
): Promise<Document[]> {
  const indexes: Document[] = []
  for (const index of part.indexes) {
    // Fieldbook's own sessions carry their own end, and are no loss after it.
    const isOwn = part.name.startsWith('fieldbook_') && index.expireAfterSeconds === 0
    const isAtRisk = isTtl(index) && !isOwn
    const documents = isAtRisk ? await countExpired(db, part.stagedName, index) : 0
    if (documents > 0) onExpiry?.({ collection: part.name, index: index.name, documents, isRestored: expire })
    if (documents === 0 || expire) indexes.push(index)
    else if (index.unique) indexes.push(withoutExpiry(index))
  }
  return indexes
}

/** Puts MongoDB's refusal of some work on a part in words that name the collection. */
export function withCollectionInError<Result>(
  part: RestoringCollection,
  work: Promise<Result>,
): Promise<Result> {
  return work.catch((error: unknown) => {
    throw refusalOf(part, error)
  })
}

function refusalOf({ name, stagedName }: RestoringCollection, error: unknown): unknown {
  if (!(error instanceof MongoServerError)) return error
  if (error.code === FAILED_VALIDATION) {
    return new PlainError(
      `"${name}" has documents that its own validator refuses, and the database user may not pass that by. ` +
        'Use one with the privilege bypassDocumentValidation, which the role dbAdmin has.',
    )
  }
  // A refusal of privileges goes on to quote the whole command.
  const reason = error.message.replace(/ command \{ (\w+):.*/s, ' $1').replaceAll(stagedName, () => name)
  return new PlainError(`MongoDB refused "${name}": ${reason}`, { cause: error })
}
