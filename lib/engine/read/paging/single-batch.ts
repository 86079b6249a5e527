import { Long, type Document } from 'mongodb'
import { isDatabaseAway } from '../../database/failure.ts'
import type { Store } from '../../store.ts'

const options = { fieldsAsRaw: { firstBatch: true } } as const

/** The documents do not fit in one reply. */
export class BatchOverflow extends Error {}

/** The stored bytes that a `find` or `aggregate` command finds. A bare command costs less than the driver's cursor. */
export async function readSingleBatch(store: Store, command: Document): Promise<Buffer[]> {
  const name: string = command.find ?? command.aggregate
  const db = store.databaseOf(name)
  const sent = db.readConcern ? { ...command, readConcern: db.readConcern.toJSON() } : command
  const { cursor } = await db.command(sent, options).catch((error: unknown) => {
    // The driver tries a read once more when it loses a server, but not a bare command.
    if (!isDatabaseAway(error) || (error as Error).name === 'MongoServerSelectionError') throw error
    return db.command(sent, options)
  })
  if (Number(cursor.id) === 0) return cursor.firstBatch
  await db.command({ killCursors: name, cursors: [Long.fromValue(cursor.id)] })
  throw new BatchOverflow()
}
