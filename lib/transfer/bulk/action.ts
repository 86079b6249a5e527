import type { Change } from '../../engine/change/change.ts'
import type { WriteResult } from '../../engine/write/request.ts'
import type { Snapshot } from '../../fields/bson/stored.ts'
import type { BatchSummary } from '../../protocol/history.ts'
import type { BulkReply } from '../../protocol/transfer.ts'
import type { Selection } from '../selection.ts'

export interface BulkAction {
  /** For the activity list, where people who may not see its fields read it too. */
  title: string
  /** What it adds to the work on each document. */
  weight: number
  /** May refuse the selection as a whole. */
  begin?(selection: Selection): void
  apply(change: Change, snapshot: Snapshot): Promise<WriteResult>
  /** May correct the counts, and gives what it adds to the reply. */
  end?(summary: BatchSummary): Promise<Partial<BulkReply>>
}
