import type { ChangeRecord } from '../../../models/change.ts'
import type { View } from '../../access/view.ts'
import type { Collection } from '../../collections/collection.ts'
import type { BatchSummary, UndoReply } from '../../protocol/history.ts'
import { approvalForecast } from '../approval/review.ts'
import { countOutcome } from '../change/batches.ts'
import type { Change } from '../change/change.ts'
import { linkTo } from '../serialize.ts'
import { MOST_CLASHES, type WriteResult } from '../write/request.ts'
import { describeLeft } from './effects.ts'
import { lastVersionIn } from './records.ts'

const UNSEEN = {
  path: '',
  reason: 'also changed a document that you may not see, which has changed again since',
}

/** What an undo has done, and what it has left. */
export class UndoReport {
  private readonly change: Change
  private readonly collection: Collection
  private readonly summary: BatchSummary
  private readonly clashes: UndoReply['_clashes'] = []

  constructor(
    change: Change,
    collection: Collection,
    summary: BatchSummary = { created: 0, updated: 0, unchanged: 0, failed: 0 },
  ) {
    this.change = change
    this.collection = collection
    this.summary = summary
  }

  /** A change that did not finish has no record. */
  async add(
    { outcome, clashes = [], left = [] }: WriteResult,
    undone?: { record: ChangeRecord; view: View },
  ): Promise<void> {
    const hasClashed = clashes.length + left.length > 0
    countOutcome(this.summary, outcome === 'unchanged' && hasClashed ? 'failed' : outcome)
    if (!hasClashed || this.clashes.length >= MOST_CLASHES) return
    const { collection } = this
    const effects = await describeLeft(this.change, left)
    const document = undone
      ? linkTo(collection, undone.view, lastVersionIn(undone.record).document)
      : { collection: collection.name, key: '', label: collection.title }
    const own = [...clashes.slice(0, MOST_CLASHES), ...(effects.unseen ? [UNSEEN] : [])]
    this.clashes.push(...own.map((clash) => ({ document, ...clash })), ...effects.clashes)
  }

  reply(changeId: string | null = null): UndoReply {
    return {
      _success: true,
      changeId,
      _clashes: this.clashes.slice(0, MOST_CLASHES),
      _summary: this.summary,
      ...approvalForecast(this.change),
    }
  }
}
