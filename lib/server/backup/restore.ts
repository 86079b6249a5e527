import type { Db, Document } from 'mongodb'
import { exactDocument } from '../../fields/exact-document.ts'
import { snapshotOf } from '../../fields/stored.ts'
import { PlainError } from '../plain-error.ts'
import { readArchive, type CollectionHeader } from './archive.ts'
import type { Totals } from './back-up.ts'

export interface Restored extends Totals {
  /** Documents with a deprecated BSON type that the driver cannot write as it was. */
  inexact: number
}

const batchBytes = 4 * 1024 * 1024

/** Touches the database only after the whole file has been read and found sound. */
export async function restore(db: Db, file: string, { replace }: { replace: boolean }): Promise<Restored> {
  const headers: CollectionHeader[] = []
  for await (const entry of readArchive(file)) if ('header' in entry) headers.push(entry.header)
  if (!replace) await refuseToOverwrite(db, headers)

  for (const { name, options } of headers) {
    await db.collection(name).drop()
    await db.command({ create: name, ...options })
  }
  const counts = await insertDocuments(db, file)
  for (const { name, indexes } of headers) {
    // An index that is listed with no collation would otherwise inherit its collection's.
    const spelledOut = indexes.map((index) => ({ collation: { locale: 'simple' }, ...index }))
    if (indexes.length > 0) await db.command({ createIndexes: name, indexes: spelledOut })
  }
  return { collections: headers.length, ...counts }
}

async function refuseToOverwrite(db: Db, headers: CollectionHeader[]): Promise<void> {
  const inUse: string[] = []
  for (const { name } of headers) if (await db.collection(name).findOne()) inUse.push(name)
  if (inUse.length === 0) return
  throw new PlainError(
    `Nothing was restored, because these collections of "${db.databaseName}" hold documents: ` +
      `${inUse.sort().join(', ')}. Restore into an empty database, or pass --replace to discard them.`,
  )
}

async function insertDocuments(db: Db, file: string): Promise<Omit<Restored, 'collections'>> {
  const counts = { documents: 0, inexact: 0 }
  let target: CollectionHeader | undefined
  let batch: Document[] = []
  let size = 0

  async function flush(): Promise<void> {
    if (!target || batch.length === 0) return
    await db.collection(target.name).insertMany(batch, {
      forceServerObjectId: true,
      // Documents may be older than their collection's validator.
      bypassDocumentValidation: 'validator' in target.options,
    })
    counts.documents += batch.length
    batch = []
    size = 0
  }

  for await (const entry of readArchive(file)) {
    if ('header' in entry || size > batchBytes) await flush()
    if ('header' in entry) {
      target = entry.header
      continue
    }
    const snapshot = snapshotOf(entry.bytes)
    const exact = exactDocument(snapshot)
    if (!exact) counts.inexact++
    batch.push(exact ?? snapshot.document)
    size += entry.bytes.length
  }
  await flush()
  return counts
}
