import type { Binary, Collection, ObjectId } from 'mongodb'
import type { RequestState } from '../lib/protocol/approvals.ts'
import type { DeleteEffect } from '../lib/protocol/deletion.ts'
import type { Actor, BatchSummary, ChangeAction, Effect, Via } from '../lib/protocol/history.ts'
import type { Caller } from '../lib/protocol/manifest.ts'
import type { BatchRecord } from './change.ts'
import type { State } from './state.ts'

/** A change that waits for approval, or did. */
export interface RequestRecord {
  _id: ObjectId
  state: RequestState
  collection: string
  asker: Caller
  /** Nobody with one of these ids, or with a key of theirs, may decide it. */
  people: string[]
  isVouchedFor?: boolean
  via: Via
  at: Date
  note?: string
  irreversible?: boolean
  batch?: Pick<BatchRecord, 'action' | 'title' | 'undoes'>
  /** The number of its steps. */
  total: number
  summary: BatchSummary
  /** Written before the first step is applied, so that a crash leaves it. */
  approving?: { by: Actor; note?: string }
  decision?: { by: Actor; at: Date; note?: string }
  reason?: string
  /** The steps that an interrupted approval had applied, where it ended in another way. */
  appliedSoFar?: number
  changeId?: string
}

/** What a request does to one document. */
export interface StepRecord {
  _id: ObjectId
  requestId: ObjectId
  number: number
  collection: string
  key: string
  action: ChangeAction
  operation?: string
  /** The call that makes the write again, as JSON. It may hold a new secret, and so goes once the request is decided. */
  command?: string
  /** An operation's, as JSON and without secrets. */
  parameters?: string
  before?: Binary
  /** As a dry run gave it, without new secrets. */
  after?: Binary
  /** Only the id. Where a save hook may encrypt, `after` holds plain values, and is not kept past the decision. */
  blank?: Binary
  /** Of a new document, which a save hook may yet give its tenant: what the find hooks let its asker have. */
  scope?: string
  secretsSent: string[]
  /** The dotted paths of the fields that an approver must be able to read. */
  fields: string[]
  /** The values that must stay as they are. Absent where that is the whole document. */
  touches?: string[][]
  effects?: DeleteEffect[]
  takesBack?: Effect[]
  /** Its document is made by an earlier step. */
  isSequel?: true
}

export function requestsOf({ db }: Pick<State, 'db'>): Collection<RequestRecord> {
  return db.collection('fieldbook_requests')
}

export function stepsOf({ db }: Pick<State, 'db'>): Collection<StepRecord> {
  return db.collection('fieldbook_request_steps')
}

export function createRequestIndexes(state: State): Promise<unknown> {
  return Promise.all([
    requestsOf(state).createIndexes([{ key: { state: 1, _id: 1 } }, { key: { 'asker.id': 1, _id: 1 } }]),
    stepsOf(state).createIndexes([{ key: { requestId: 1, number: 1 } }, { key: { collection: 1, key: 1 } }]),
  ])
}
