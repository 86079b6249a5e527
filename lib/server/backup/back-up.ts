import { existsSync } from 'node:fs'
import { rename, rm } from 'node:fs/promises'
import { MongoServerError, type Db, type Timestamp } from 'mongodb'
import { sameBytes } from '../../fields/bson/stored.ts'
import { codeOf, PlainError } from '../output/plain-error.ts'
import { writeArchive, type Entry } from './archive.ts'
import { isView, listCatalog, type CatalogEntry } from './catalog.ts'
import { sharesOf, type Share } from './shares.ts'

export interface Totals {
  collections: number
  documents: number
}

/** A time, and the collections and indexes that there were at that time. A standalone server has no times. */
interface Moment {
  db: Db
  catalog: CatalogEntry[]
  time?: Timestamp
}

const SNAPSHOT_TOO_OLD = 239
const ATTEMPTS = 5

/** Every collection and view of a database. On a replica set or a cluster, they are those of one moment. */
export function backUp(db: Db, file: string, stateDb = db): Promise<Totals> {
  return backUpShares(sharesOf(db, stateDb), file)
}

export async function backUpShares(shares: Share[], file: string): Promise<Totals> {
  if (existsSync(file)) throw new PlainError(`${file} exists already. Choose another name.`)
  const moments = await Promise.all(shares.map(chooseMoment))
  const totals = { collections: moments.flatMap(({ catalog }) => catalog).length, documents: 0 }
  const partial = `${file}.partial`
  try {
    await rm(partial, { force: true })
    await writeArchive(partial, entriesOfAll(moments, totals))
    await rename(partial, file)
    return totals
  } catch (error) {
    await rm(partial, { force: true })
    if (codeOf(error) !== SNAPSHOT_TOO_OLD) throw error
    throw new PlainError(
      'The backup took longer than MongoDB keeps a snapshot. Raise its minSnapshotHistoryWindowInSeconds, ' +
        'or use mongodump --oplog.',
    )
  }
}

/** MongoDB lists only the present catalog, so it is read on both sides of the time. */
async function chooseMoment({ db, holds }: Share): Promise<Moment> {
  let before = await listCatalog(db)
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    const { operationTime } = await db.command({ ping: 1 })
    const catalog = await listCatalog(db)
    if (sameBytes(before, catalog))
      return { db, catalog: catalog.filter(({ name }) => holds(name)), time: operationTime }
    before = catalog
  }
  throw new PlainError('No backup was made, because collections or indexes kept changing. Try again.')
}

async function* entriesOfAll(moments: Moment[], totals: Totals): AsyncGenerator<Entry> {
  for (const moment of moments) yield* entriesOf(moment, totals)
}

async function* entriesOf({ db, catalog, time }: Moment, totals: Totals): AsyncGenerator<Entry> {
  for (const listed of catalog) {
    const { name, options, indexes } = listed
    yield { header: { name, options, indexes } }
    if (isView(listed)) continue

    // A bare command takes no read concern from the URI. MongoDB has no snapshots of capped collections.
    const isSnapshot = time !== undefined && !options.capped
    const readConcern = isSnapshot ? { level: 'snapshot', atClusterTime: time } : { level: 'local' }
    const documents = db.runCursorCommand(
      { find: name, readConcern },
      { raw: true, readPreference: db.readPreference },
    )
    const before = totals.documents
    try {
      for await (const bytes of documents) {
        totals.documents++
        yield { bytes }
      }
    } catch (error) {
      if (error instanceof MongoServerError) await refuseIfGone(db, listed)
      throw error
    }
    // Even in a snapshot, MongoDB 6.0 reads a collection that has been dropped as empty.
    if (!isSnapshot || totals.documents === before) await refuseIfGone(db, listed)
  }
}

async function refuseIfGone(db: Db, { name, uuid }: CatalogEntry): Promise<void> {
  const [present] = await listCatalog(db, { filter: { name } })
  if (!present || present.uuid !== uuid)
    throw new PlainError(
      `No backup was made, because "${name}" was dropped or replaced meanwhile. Try again.`,
    )
}
