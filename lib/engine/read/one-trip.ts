import { Long, type Document } from 'mongodb'
import type { StoredDocument } from '../../fields/stored.ts'
import { isDatabaseAway } from '../database-failure.ts'
import type { Store } from '../store.ts'

const options = { bsonRegExp: true } as const

/**
 * The documents of a `find` or `aggregate` command that should fit in one reply. The driver's cursor would
 * parse each of them by itself, at half as much again, so it serves only where one reply does not.
 */
export async function readInOneTrip({ db }: Store, command: Document): Promise<StoredDocument[]> {
  const sent = db.readConcern ? { ...command, readConcern: db.readConcern.toJSON() } : command
  try {
    const { cursor } = await db.command(sent, options)
    if (Number(cursor.id) === 0) return cursor.firstBatch
    await db.command({ killCursors: command.find ?? command.aggregate, cursors: [Long.fromValue(cursor.id)] })
  } catch (error) {
    // The driver tries a read once more when it loses a server, but not a bare command.
    if (!isDatabaseAway(error) || (error as Error).name === 'MongoServerSelectionError') throw error
  }
  return db.runCursorCommand(sent, options).toArray()
}
