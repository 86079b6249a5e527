import type { Collection } from '../collections/collection.ts'
import { runBatch, type Batch } from '../engine/history/batches.ts'
import type { Call } from '../engine/call.ts'
import { indexesOf } from '../engine/store.ts'
import type { WriteResult } from '../engine/write/perform.ts'
import type { Rehearsal } from '../engine/write/rehearsal.ts'
import { isWithin, Refusal } from '../fields/refusal.ts'
import type { Failure, ImportOptions } from '../protocol/transfer.ts'
import type { Row, Source } from './formats/source.ts'
import { findByKeys, rowKeyOf, type Found, type RowKey } from './row-keys.ts'
import { RowReader } from './row-reader.ts'
import { createFrom, updateFrom } from './row-writer.ts'
import type { Survey } from './survey.ts'
import { problemsIn, Tally, type Watcher } from './tally.ts'
import { isUniqueBy, UniqueValues } from './unique-values.ts'
import { inWaves, settled } from './waves.ts'

type Problems = Failure['problems']
type Outcome = WriteResult | Refusal | Problems

export interface Job {
  collection: Collection
  source: Source
  survey: Survey
  options: ImportOptions
  watcher: Watcher
  /** Carries the results of the check over to the writing, where the collection allows it. */
  rehearsal?: Rehearsal
  /** The rows that have failed so far. A later pass leaves them out. */
  failedRows: Set<number>
  onFailure(row: Row, failure: Failure): void
}

/** Takes every row through the write path: as a dry run, and then for real, from the check's results where it can. */
export async function runPass(
  call: Call,
  job: Job,
  checked?: Tally,
): Promise<{ tally: Tally; changeId: string | null }> {
  const { collection, survey, options } = job
  const heading = {
    action: 'import',
    title: options.fileName ?? `${survey.report.format.toUpperCase()} file`,
    total: survey.report.rows,
  } as const
  let tally!: Tally
  const { changeId } = await runBatch(call, collection, heading, async (batch) => {
    batch.summary.failed = job.failedRows.size
    tally = new Tally(batch, collection, job.watcher)
    tally.failures.push(...(checked?.failures ?? []))
    await new Pass(batch, job, tally).run()
  })
  return { tally, changeId }
}

class Pass {
  private readonly batch: Batch
  private readonly job: Job
  private readonly tally: Tally
  private readonly reader: RowReader
  /** The first row with each key. Only the dry run needs it. */
  private readonly keyRows = new Map<string, number>()

  constructor(batch: Batch, job: Job, tally: Tally) {
    this.batch = batch
    this.job = job
    this.tally = tally
    this.reader = new RowReader(job.survey, job.options.clearEmpty ?? false)
  }

  async run(): Promise<void> {
    const { batch, job, tally } = this
    const { call } = batch
    const indexes = await indexesOf(call.runtime.store, job.collection, true)
    const unique = new UniqueValues(call, call.dryRun ? indexes : [])
    const isKeyUnique = isUniqueBy(indexes, job.survey.key?.target.path ?? '_id')
    const rehearsed = call.dryRun ? undefined : job.rehearsal
    await inWaves(job.source.rows(), {
      atOnce: rehearsed && 4,
      isStopped: () => tally.isStopped(),
      run: (all) => {
        const rows = all.filter(({ number }) => !job.failedRows.has(number))
        return rehearsed ? this.replay(rehearsed, rows, isKeyUnique) : this.write(rows)
      },
      take: async (outcomes) => {
        const passed: [number, WriteResult][] = []
        for (const [row, outcome] of outcomes) {
          if (outcome instanceof Refusal) this.fail(row, problemsIn(outcome), outcome)
          else if (Array.isArray(outcome)) this.fail(row, outcome)
          else {
            const clashes = await unique.claim(outcome, row.number)
            if (clashes.length > 0) this.fail(row, clashes)
            else passed.push([row.number, outcome])
          }
        }
        for (const [number, result] of passed) await tally.count(result, number)
        if (call.dryRun) await job.rehearsal?.keep(passed)
        tally.showProgress()
      },
    })
  }

  /** Stores the results of the check, and works out anew the rows that have none, or one that no longer holds. */
  private async replay(rehearsal: Rehearsal, rows: Row[], isKeyUnique: boolean): Promise<[Row, Outcome][]> {
    const replay = await rehearsal.recall(this.batch.call, rows[0]?.number ?? 0, rows.at(-1)?.number ?? 0)
    // Without a unique index, only looking tells whether someone has created a row's document since.
    const found = isKeyUnique ? [] : await this.lookUp(this.keysOf(rows))
    const results = await settled(rows.map((row, index) => replay(row.number, !found[index])))
    const anew = new Map(await this.write(rows.filter((_, index) => !results[index])))
    return rows.map((row, index) => [row, results[index] ?? anew.get(row) ?? []])
  }

  private async write(rows: Row[]): Promise<[Row, Outcome][]> {
    const keys = this.keysOf(rows)
    const earlier = keys.map((key, index) => this.earlierRowWith(key, rows[index]?.number ?? 0))
    const found = await this.lookUp(keys)
    // Every row is read before any is written, since reading may refuse the whole file.
    const writes = rows.map((row, index) => this.prepare(row, found[index], earlier[index]))
    const outcomes = await settled(writes.map(async (write) => write()))
    return rows.map((row, index) => [row, outcomes[index] ?? []])
  }

  private keysOf(rows: Row[]): (RowKey | undefined)[] {
    const { collection, survey } = this.job
    return rows.map((row) => {
      const wire = this.reader.keyOf(row)
      return survey.key && wire !== undefined ? rowKeyOf(collection, survey.key.target, wire) : undefined
    })
  }

  private async lookUp(keys: (RowKey | undefined)[]): Promise<(Found | undefined)[]> {
    const { collection, survey } = this.job
    if (!survey.key) return []
    const given = keys.filter((key) => key !== undefined)
    const find = await findByKeys(this.batch.call, collection, survey.key.target, given)
    return keys.map((key) => key && find(key))
  }

  private earlierRowWith(key: RowKey | undefined, row: number): number | undefined {
    if (!key || !this.batch.call.dryRun) return undefined
    const earlier = this.keyRows.get(key.identity)
    if (earlier === undefined) this.keyRows.set(key.identity, row)
    return earlier
  }

  private prepare(
    row: Row,
    found: Found | undefined,
    earlier: number | undefined,
  ): () => Problems | Promise<WriteResult> {
    const { call } = this.batch
    const { collection, survey } = this.job
    const { document, problems } = this.reader.read(row, found?.shown())
    const path = survey.key?.target.path ?? ''
    if (earlier !== undefined)
      problems.push({ path, message: `is the key, and is the same as in row ${earlier}` })
    else if (found?.isShared)
      problems.push({ path, message: 'is the key, and matches more than one document' })
    if (problems.length > 0) return () => problems
    return () =>
      found ? updateFrom(call, collection, found, document) : createFrom(call, collection, document)
  }

  private fail(row: Row, problems: Problems, cause?: Refusal): void {
    const { survey, options, failedRows, onFailure } = this.job
    const columnFor = (path: string): string | undefined =>
      survey.columns.find((column) => column.use === 'imported' && isWithin(path, column.path ?? ''))?.header
    const failure = {
      row: row.number,
      problems: problems.map((problem) => ({ column: columnFor(problem.path), ...problem })),
    }
    failedRows.add(row.number)
    this.tally.fail(failure, cause)
    onFailure(row, failure)
    if (!this.batch.call.dryRun && !options.skipInvalid) this.batch.cancelled = true
  }
}
