import type { Caller } from './manifest.ts'
import type { Difference, DocumentLink } from './replies.ts'

export type Actor = Pick<Caller, 'id' | 'name' | 'kind'>
export type Via = 'console' | 'api' | 'data' | 'cli'
export type ChangeAction = 'create' | 'update' | 'replace' | 'operation' | 'delete' | 'restore' | 'undo'
export type BatchAction = 'import' | 'bulk'

export interface BatchSummary {
  created: number
  updated: number
  deleted?: number
  unchanged: number
  failed: number
}

interface EntryBase {
  changeId: string
  collection: string
  actor: Actor
  via: Via
  at: string
  /** The change that this one undid. */
  undoes?: string
}

/** One write to one document. */
export interface ChangeEntry extends EntryBase {
  action: ChangeAction
  operation?: string
  document: DocumentLink
  changes: Difference[]
  /** The import or bulk change that it was part of. */
  batchId?: string
}

/** An import, a bulk change, or the undoing of one. */
export interface BatchEntry extends EntryBase {
  action: BatchAction
  /** A file's name, or what the bulk change did. */
  title: string
  /** `interrupted`: its server stopped before the end. */
  state: 'running' | 'done' | 'cancelled' | 'interrupted'
  summary: BatchSummary
  /** How many documents it set out to write, when known. */
  total?: number
}

export type ActivityEntry = ChangeEntry | BatchEntry

export interface HistoryReply<Entry> {
  _success: true
  _items: Entry[]
  _meta: { next: string | null }
}

export interface UndoReply {
  _success: true
  /** The undo's own entry; null when there was nothing left to change. */
  changeId: string | null
  /** Values that were changed again later, and so were left as they are. */
  _clashes: { document: DocumentLink; path: string; reason: string }[]
  _summary: BatchSummary
}
