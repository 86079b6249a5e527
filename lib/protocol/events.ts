import type { RequestState } from './approvals.ts'
import type { Actor, BatchAction, BatchSummary, ChangeAction, Via } from './history.ts'

interface Written {
  changeId: string
  actor: Actor
  via: Via
  /** The change that this one undid. */
  undoes?: string
  /** The approved request that it applied. */
  requestId?: string
}

export type Occurrence =
  | (Written & { type: 'change'; action: ChangeAction; operation?: string; key?: string })
  | (Written & {
      type: 'batch'
      action: BatchAction
      state: 'done' | 'cancelled' | 'interrupted'
      summary: BatchSummary
    })
  | { type: 'request'; requestId: string; actor: Actor; via: Via }
  | {
      type: 'decision'
      requestId: string
      state: Exclude<RequestState, 'pending'>
      askedBy: Actor
      /** Absent when it went stale. */
      actor?: Actor
      changeId?: string
    }

/** What `onEvent` is told: ids and names, and never a document's values or a note. */
export type FieldbookEvent = Occurrence & { collection: string; at: string }

export type OnEvent = (event: FieldbookEvent) => unknown
