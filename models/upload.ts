import type { Collection, IndexDescription, ObjectId } from 'mongodb'
import type { State } from './state.ts'

/** A file that Fieldbook put in a store. */
export interface UploadRecord {
  /** Its key begins with this, and in GridFS it is the file's id. */
  _id: ObjectId
  store: string
  key: string
  /** What a field holds for it, as text. */
  value: string
  /** As the person's own computer had it. */
  name: string
  type: string
  size: number
  ownerId: string
  /** The field that it was uploaded for. */
  collection: string
  field: string
  /** When it was uploaded, or a write last asked for it. */
  usedAt: Date
  isSaved?: true
}

export function uploadsOf({ db }: State): Collection<UploadRecord> {
  return db.collection<UploadRecord>('fieldbook_uploads')
}

export const uploadIndexes: IndexDescription[] = [
  { name: 'value', key: { value: 1 } },
  { name: 'unsaved', key: { ownerId: 1, isSaved: 1, usedAt: 1 } },
]
