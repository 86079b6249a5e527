import { z } from 'zod'
import { DeleteEffect } from './deletion.ts'
import { Actor, BatchAction, BatchSummary, ChangeAction, Effect, Via } from './history.ts'
import { JsonObject } from './json.ts'
import { ActionSummary } from './manifest.ts'
import { Difference, DocumentLink } from './replies.ts'

/** The answer to a write that was checked, and now waits for another person. Its status is 202. */
export const WaitingReply = z
  .object({ _success: z.literal(true), requestId: z.string() })
  .describe('It was checked, and waits for approval. Nothing has changed yet.')
export type WaitingReply = z.infer<typeof WaitingReply>

export const RequestState = z.enum(['pending', 'applied', 'rejected', 'withdrawn', 'stale'])
export type RequestState = z.infer<typeof RequestState>

/** What a request would do to one document, as its reader may see that. */
export const RequestedWrite = z.object({
  action: ChangeAction,
  operation: z.string().optional(),
  /** A new document may get another key when it is created. */
  document: DocumentLink,
  /** Of a delete, what goes. An operation has them only if the config lets it be previewed. */
  changes: z.array(Difference),
  /** Only for the asker, and for those who may decide. */
  parameters: JsonObject.optional(),
  /** The operation's title, and the types of those parameters. */
  operationSummary: ActionSummary.optional(),
  /** What a delete does to the documents that refer to its own. */
  effects: z.array(DeleteEffect).optional(),
  /** What an undo does to other documents, where that needs approval too. */
  takesBack: z.array(Effect).optional(),
})
export type RequestedWrite = z.infer<typeof RequestedWrite>

const RequestBase = z.object({
  requestId: z.string(),
  state: RequestState,
  collection: z.string(),
  askedBy: Actor,
  via: Via,
  at: z.iso.datetime(),
  note: z.string().optional(),
  /** Who approved, rejected or withdrew it. */
  decision: z.object({ by: Actor, at: z.iso.datetime(), note: z.string().optional() }).optional(),
  /** Why it is stale. */
  reason: z.string().optional(),
  /** Its entry in Activity, once it is applied. */
  changeId: z.string().optional(),
  canDecide: z.boolean(),
  canWithdraw: z.boolean(),
})

export const SingleRequest = RequestBase.extend(RequestedWrite.shape)
export type SingleRequest = z.infer<typeof SingleRequest>

/** An import, a bulk change, or the undoing of one. `…/writes` lists what it does to each document. */
export const BatchRequest = RequestBase.extend({
  action: BatchAction,
  title: z.string(),
  total: z.int(),
  /** What it would do, or what it did. */
  summary: BatchSummary,
  /** Of one whose server stopped while applying it. While it is pending, approving it again applies the rest. */
  appliedSoFar: z.int().optional(),
})
export type BatchRequest = z.infer<typeof BatchRequest>

export const ApprovalRequest = z.union([SingleRequest, BatchRequest])
export type ApprovalRequest = z.infer<typeof ApprovalRequest>

export const RequestList = z.enum(['mine', 'review', 'decided'], 'must be mine, review or decided')
export type RequestList = z.infer<typeof RequestList>

const paged = { _success: z.literal(true), _meta: z.object({ next: z.string().nullable() }) }

export const RequestsReply = z.object({ ...paged, _items: z.array(ApprovalRequest) })
export type RequestsReply = z.infer<typeof RequestsReply>

export const RequestedWritesReply = z.object({ ...paged, _items: z.array(RequestedWrite) })
export type RequestedWritesReply = z.infer<typeof RequestedWritesReply>
