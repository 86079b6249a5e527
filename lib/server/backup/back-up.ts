import { existsSync } from 'node:fs'
import { rename, rm } from 'node:fs/promises'
import type { ClientSession, Db, Document } from 'mongodb'
import { codeOf, PlainError } from '../plain-error.ts'
import { writeArchive, type Entry } from './archive.ts'

export interface Totals {
  collections: number
  documents: number
}

const snapshotTooOld = 239

/** Every collection and view of a database. On a replica set, the documents are those of one moment. */
export async function backUp(db: Db, file: string): Promise<Totals> {
  if (existsSync(file)) throw new PlainError(`${file} exists already. Choose another name.`)
  const { setName, msg } = await db.command({ hello: 1 })
  const session = setName || msg === 'isdbgrid' ? db.client.startSession({ snapshot: true }) : undefined
  const totals = { collections: 0, documents: 0 }
  const partial = `${file}.partial`
  try {
    await writeArchive(partial, entriesOf(db, session, totals))
    await rename(partial, file)
    return totals
  } catch (error) {
    await rm(partial, { force: true })
    if (codeOf(error) !== snapshotTooOld) throw error
    throw new PlainError(
      'The backup took longer than MongoDB keeps a snapshot. Raise its minSnapshotHistoryWindowInSeconds, ' +
        'or use mongodump --oplog.',
    )
  } finally {
    await session?.endSession()
  }
}

async function* entriesOf(db: Db, session: ClientSession | undefined, totals: Totals): AsyncGenerator<Entry> {
  const described = await db.listCollections({}, { nameOnly: false, bsonRegExp: true }).toArray()
  for (const { name, type, options = {} } of described) {
    if (name.startsWith('system.')) continue
    const collection = db.collection(name)
    const indexes = type === 'view' ? [] : await collection.listIndexes({ bsonRegExp: true }).toArray()
    totals.collections++
    yield { header: { name, options, indexes: indexes.filter(isSeparate) } }
    if (type === 'view') continue

    // MongoDB has no snapshots of capped collections.
    for await (const bytes of collection.find(
      {},
      { raw: true, session: options.capped ? undefined : session },
    )) {
      totals.documents++
      yield { bytes: bytes as unknown as Uint8Array }
    }
  }
}

/** Whether an index needs making apart from its collection. */
function isSeparate(index: Document): boolean {
  return index.name !== '_id_' && !index.clustered
}
