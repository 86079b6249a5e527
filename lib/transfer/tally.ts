import type { Collection } from '../collections/collection.ts'
import { approvalForecast } from '../engine/approval/review.ts'
import type { Growth } from '../engine/commit/evictions.ts'
import { countOutcome, type Batch } from '../engine/change/batches.ts'
import type { WriteResult } from '../engine/write/request.ts'
import { describeWrite } from '../engine/write/report.ts'
import type { Refusal } from '../errors.ts'
import type { BatchReply, Failure, Progress, Sample } from '../protocol/transfer.ts'
import { excerptOf } from '../fields/cells/cell.ts'
import { isDryRun } from '../engine/change/change.ts'

const MOST_FAILURES = 1000
const MOST_PROBLEMS = 100
const LONGEST_TEXT = 2000
/** For the failures of a reply, and again for its samples. */
const REPORT_SIZE = 2 * 1024 * 1024
const SAMPLES_OF_EACH_ACTION = 10

/** Someone who follows an import or a bulk change. */
export interface ProgressListener {
  /** Stops the checking. Writing is stopped only through its activity entry, never by a lost connection. */
  signal?: AbortSignal
  onProgress?(progress: Progress): void
  /** Takes the file of invalid rows, piece by piece. The checking waits for it. */
  onFailedRows?(text: string): void | Promise<void>
}

/** Counts one pass over the rows or documents, and keeps the first failures and changes. */
export class Tally {
  readonly failures: Failure[] = []
  readonly growth: Growth = { documents: 0, bytes: 0 }
  private samples: Sample[] = []
  private readonly batch: Batch
  private readonly collection: Collection
  private readonly watcher: ProgressListener
  private firstDenial: Refusal | undefined
  private denials = 0
  private readonly room = { failures: REPORT_SIZE, samples: REPORT_SIZE }

  constructor(batch: Batch, collection: Collection, watcher: ProgressListener) {
    this.batch = batch
    this.collection = collection
    this.watcher = watcher
    this.showProgress()
  }

  get written(): number {
    const { created, updated, deleted = 0 } = this.batch.summary
    return created + updated + deleted
  }

  isStopped(): boolean {
    if (isDryRun(this.batch.change)) this.watcher.signal?.throwIfAborted()
    return this.batch.cancelled
  }

  async count(result: WriteResult, row?: number): Promise<void> {
    const { change, summary } = this.batch
    const { outcome } = result
    countOutcome(summary, outcome)
    if (outcome === 'created') this.growth.documents++
    this.growth.bytes += (result.after?.bytes.length ?? 0) - (result.before?.bytes.length ?? 0)
    if (!isDryRun(change) || outcome === 'unchanged' || (summary[outcome] ?? 0) > SAMPLES_OF_EACH_ACTION)
      return
    const { document, changes } = await describeWrite(change, this.collection, result)
    const sample = { row, document, action: outcome, changes: outcome === 'deleted' ? [] : changes }
    if (this.takeRoom('samples', sample)) this.samples.push(sample)
  }

  /** Takes back the count of a row that fails after all. */
  uncount(outcome: WriteResult['outcome'], row: number): void {
    const { summary } = this.batch
    summary[outcome] = (summary[outcome] ?? 0) - 1
    this.samples = this.samples.filter((sample) => sample.row !== row)
  }

  fail(failure: Failure, cause?: Refusal): void {
    countOutcome(this.batch.summary, 'failed')
    if (this.failures.length < MOST_FAILURES && this.takeRoom('failures', failure))
      this.failures.push(failure)
    if (cause?.code !== 'forbidden' && cause?.code !== 'unauthenticated') return
    this.firstDenial ??= cause
    this.denials++
  }

  /** When permission was all that stood in the way of every write, the request as a whole was forbidden. */
  refuseIfAllDenied(): void {
    if (this.firstDenial && this.written === 0 && this.denials === this.batch.summary.failed)
      throw this.firstDenial
  }

  showProgress(): void {
    const { change, summary, total = 0, id } = this.batch
    const done = this.written + summary.unchanged + summary.failed
    this.watcher.onProgress?.({ phase: isDryRun(change) ? 'checking' : 'writing', done, total, changeId: id })
  }

  reply(changeId: string | null): BatchReply {
    const { change, summary, cancelled } = this.batch
    return {
      _success: true,
      _summary: summary,
      changeId,
      ...(cancelled && { cancelled }),
      _failures: this.failures,
      ...(isDryRun(change) && { _samples: this.samples }),
      ...approvalForecast(change),
    }
  }

  private takeRoom(list: 'failures' | 'samples', entry: Failure | Sample): boolean {
    const { length } = JSON.stringify(entry)
    if (length > this.room[list]) return false
    this.room[list] -= length
    return true
  }
}

export function problemsIn({ issues, message }: Refusal): Failure['problems'] {
  return issues.length > 0 ? issues : [{ path: '', message }]
}

/** One row can have thousands of problems, and each may quote a long key or value. */
export function truncateProblems(problems: Failure['problems']): Failure['problems'] {
  const more = problems.length - MOST_PROBLEMS
  const first = problems.slice(0, MOST_PROBLEMS).map(({ column, path, message }) => ({
    ...(column !== undefined && { column }),
    path: excerptOf(path, LONGEST_TEXT),
    message: excerptOf(message, LONGEST_TEXT),
  }))
  return more > 0 ? [...first, { path: '', message: `and ${more.toLocaleString('en')} more` }] : first
}
