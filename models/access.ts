import type { Collection, IndexDescription, ObjectId } from 'mongodb'
import type { Actor, Via } from '../lib/protocol/history.ts'
import type { ExportEntry, RevealEntry } from '../lib/protocol/reveals.ts'
import type { State } from './state.ts'

export interface RevealFacts extends Pick<RevealEntry, 'action' | 'path' | 'reason'> {
  keys: [string]
}

export interface ExportFacts extends Pick<
  ExportEntry,
  'action' | 'format' | 'columns' | 'rows' | 'isComplete'
> {
  /** Those of the documents that it named. */
  keys?: string[]
  /** As JSON, since a filter has keys that begin with `$`. */
  query: string
}

/** One reveal or export. It holds no value of a document. */
export type AccessRecord = (RevealFacts | ExportFacts) & {
  /** Sorts by time, as a change's does. */
  _id: ObjectId
  at: Date
  actor: Actor
  via: Via
  collection: string
}

export function accessLogOf({ db }: State): Collection<AccessRecord> {
  return db.collection('fieldbook_access_log')
}

export const accessIndexes: IndexDescription[] = [
  { key: { 'actor.id': 1, _id: 1 } },
  { key: { collection: 1, keys: 1 } },
]
