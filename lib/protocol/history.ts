import { z } from 'zod'
import { Caller } from './manifest.ts'
import { Difference, DocumentLink } from './replies.ts'

export const Actor = Caller.pick({ id: true, name: true, kind: true, isAgent: true })
export type Actor = z.infer<typeof Actor>
export const Via = z.enum(['console', 'api', 'data', 'cli'])
export type Via = z.infer<typeof Via>
export const ChangeAction = z.enum(['create', 'update', 'replace', 'operation', 'delete', 'restore', 'undo'])
export type ChangeAction = z.infer<typeof ChangeAction>
export const BatchAction = z.enum(['import', 'bulk'])
export type BatchAction = z.infer<typeof BatchAction>

export const BatchSummary = z.object({
  created: z.int(),
  updated: z.int(),
  deleted: z.int().optional(),
  unchanged: z.int(),
  failed: z.int(),
})
export type BatchSummary = z.infer<typeof BatchSummary>

/** How many documents of a collection a change's hooks and methods wrote in one way. */
export const Effect = z.object({ collection: z.string(), action: ChangeAction, count: z.int() })
export type Effect = z.infer<typeof Effect>

const EntryBase = z.object({
  changeId: z.string(),
  collection: z.string(),
  actor: Actor,
  via: Via,
  at: z.iso.datetime(),
  /** The change that this one undid. */
  undoes: z.string().optional(),
  /** Why it was made. */
  note: z.string().optional(),
  /** Who approved it, where `actor` had to ask. */
  approval: z.object({ requestId: z.string(), by: Actor, note: z.string().optional() }).optional(),
  /** Those that the caller may see. Absent when there are none. */
  effects: z.array(Effect).optional(),
})

/** One write to one document. */
export const ChangeEntry = EntryBase.extend({
  action: ChangeAction,
  operation: z.string().optional(),
  document: DocumentLink,
  changes: z.array(Difference),
  /** The import or bulk change that it was part of or, for an effect, the change whose hook made it. */
  batchId: z.string().optional(),
  /** A hook or a method wrote it. */
  isEffect: z.literal(true).optional(),
})
export type ChangeEntry = z.infer<typeof ChangeEntry>

/** An import, a bulk change, or the undoing of one. */
export const BatchEntry = EntryBase.extend({
  action: BatchAction,
  /** A file's name, or what the bulk change did. */
  title: z.string(),
  /** `interrupted`: its server stopped before the end. */
  state: z.enum(['running', 'done', 'cancelled', 'interrupted']),
  summary: BatchSummary,
  /** How many documents it set out to write, when known. */
  total: z.int().optional(),
})
export type BatchEntry = z.infer<typeof BatchEntry>

export const ActivityEntry = z.union([ChangeEntry, BatchEntry])
export type ActivityEntry = z.infer<typeof ActivityEntry>

export const HistoryReply = z.object({
  _success: z.literal(true),
  _items: z.array(ActivityEntry),
  _meta: z.object({ next: z.string().nullable() }),
})
export type HistoryReply = z.infer<typeof HistoryReply>

export const UndoReply = z.object({
  _success: z.literal(true),
  /** The undo's own entry; null when there was nothing left to change. */
  changeId: z.string().nullable(),
  /** Values that were changed again later, and so were left as they are. */
  _clashes: z.array(z.object({ document: DocumentLink, path: z.string(), reason: z.string() })),
  _summary: BatchSummary,
  /** With `dryRun=true`: it would wait for approval. */
  _needsApproval: z.literal(true).optional(),
})
export type UndoReply = z.infer<typeof UndoReply>
