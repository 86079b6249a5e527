import type { Collection } from '../../collections/collection.ts'
import { runBatch, type Batch } from '../../engine/change/batches.ts'
import { isDryRun, type Change } from '../../engine/change/change.ts'
import { uniqueRules } from '../../engine/indexes.ts'
import type { WriteResult } from '../../engine/write/request.ts'
import type { PreparedWrites } from '../../engine/change/prepared-writes.ts'
import { isWithin, Refusal } from '../../errors.ts'
import { valueAt } from '../../fields/objects.ts'
import { measure } from '../../fields/size.ts'
import type { Failure, ImportOptions } from '../../protocol/transfer.ts'
import { FirstRows } from './first-rows.ts'
import { findReferences, type FoundReferences } from './found-references.ts'
import type { Row } from '../formats/source.ts'
import { findByKeys, rowKeyOf, type MatchedDocument, type RowKey } from './row-keys.ts'
import type { RowPointers } from './row-pointers.ts'
import { RowReader } from './row-reader.ts'
import { createFrom, updateFrom } from './row-writer.ts'
import type { Column, Survey } from './survey.ts'
import { truncateProblems, problemsIn, Tally, type ProgressListener } from '../tally.ts'
import { isUniqueBy, UniqueValues } from './unique-values.ts'
import { inWaves, settleJobs, weightOf, type Defer } from '../waves.ts'

type Problems = Failure['problems']
type Outcome = WriteResult | Refusal | Problems

/** A wave reads the kept results of its rows all at once, so larger ones are worked out anew. */
const LARGEST_KEPT = 32 * 1024

const weigh = ({ size, values }: Row): number => weightOf(size, values)

export interface Job {
  collection: Collection
  survey: Survey
  options: ImportOptions
  watcher: ProgressListener
  /** Carries the results of the check over to the writing, where the collection allows it. */
  prepared?: PreparedWrites
  pointers: RowPointers
  /** The numbers of the rows that have failed so far: first those of the check, in order, which the writing leaves out. */
  failedRows: number[]
  onFailure(row: Row, failure: Failure): void | Promise<void>
}

/** Takes every row through the write path: as a dry run, and then for real, from the check's results where it can. */
export async function runPass(
  change: Change,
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
  const { changeId } = await runBatch(change, collection, heading, async (batch) => {
    batch.summary.failed = job.failedRows.length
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
  private readonly keyRows = new FirstRows()

  constructor(batch: Batch, job: Job, tally: Tally) {
    this.batch = batch
    this.job = job
    this.tally = tally
    this.reader = new RowReader(job.survey, job.options.clearEmpty ?? false)
  }

  async run(): Promise<void> {
    const { batch, job, tally } = this
    const { change } = batch
    const { built, unbuilt } = await uniqueRules(change.runtime.store, job.collection, true)
    const unique = new UniqueValues(change, job.collection, isDryRun(change) ? [...built, ...unbuilt] : [])
    const isKeyUnique = isUniqueBy(built, job.survey.key?.target.path ?? '_id')
    const replayed = isDryRun(change) ? undefined : job.prepared
    await inWaves(without(job.survey.rows(), job.failedRows), {
      atOnce: replayed && 4,
      weigh,
      isStopped: () => tally.isStopped(),
      run: (rows, defer) =>
        replayed ? this.replay(replayed, rows, isKeyUnique, defer) : this.write(rows, defer),
      take: async (outcomes) => {
        const passed: [number, WriteResult][] = []
        for (const [row, outcome] of outcomes) {
          if (outcome instanceof Refusal) await this.fail(row, problemsIn(outcome), outcome)
          else if (Array.isArray(outcome)) await this.fail(row, outcome)
          else {
            const clashes = await unique.claim(outcome, row.number)
            if (clashes.length > 0) await this.fail(row, clashes)
            else passed.push([row.number, outcome])
          }
        }
        for (const [number, result] of passed) await tally.count(result, number)
        if (isDryRun(change)) await job.prepared?.keep(passed.filter(([, result]) => isWorthKeeping(result)))
        if (isDryRun(change)) await job.pointers.add(passed)
        tally.showProgress()
      },
    })
    if (isDryRun(change)) await this.settlePointers()
  }

  /** Only the end of the file shows that no row is the one that another points at. */
  private async settlePointers(): Promise<void> {
    const { job, tally } = this
    const { stranded, warnings } = job.pointers.settle()
    job.survey.report.warnings.push(...warnings)
    if (stranded.size === 0) return
    for await (const rows of job.survey.rows()) {
      for (const row of rows) {
        const { outcome, problems } = stranded.get(row.number) ?? {}
        if (!outcome || !problems) continue
        tally.uncount(outcome, row.number)
        await this.fail(row, problems)
      }
    }
    job.failedRows.sort((a, b) => a - b)
    tally.failures.sort((a, b) => (a.row ?? 0) - (b.row ?? 0))
  }

  /** Stores the results of the check, and works out anew the rows that have none, or one that no longer holds. */
  private async replay(
    prepared: PreparedWrites,
    rows: Row[],
    isKeyUnique: boolean,
    defer?: Defer<Row>,
  ): Promise<[Row, Outcome][]> {
    const replay = await prepared.recall(this.batch.change, rows[0]?.number ?? 0, rows.at(-1)?.number ?? 0)
    // Without a unique index, only looking tells whether someone has created a row's document since.
    const found = isKeyUnique ? [] : await this.lookUp(rows, this.keysOf(rows), defer)
    if (!found) return []
    const results = await settleJobs(
      rows.map((row, index) => ({ weight: weigh(row), begin: () => replay(row.number, !found[index]) })),
    )
    const anew = new Map(
      await this.write(
        rows.filter((_, index) => !results[index]),
        defer,
      ),
    )
    return rows.flatMap((row, index) => {
      const outcome = results[index] ?? anew.get(row)
      return outcome ? [[row, outcome]] : []
    })
  }

  private async write(rows: Row[], defer?: Defer<Row>): Promise<[Row, Outcome][]> {
    const keys = this.keysOf(rows)
    const earlier = keys.map((key, index) => this.earlierRowWith(key, rows[index]?.number ?? 0))
    const found = await this.lookUp(rows, keys, defer)
    if (!found) return []
    const references = await this.referencesOf(rows, found)
    // Every row is read before any is written, since reading may refuse the whole file.
    const outcomes = await settleJobs<Outcome>(
      rows.map((row, index) => ({
        weight: weigh(row) + (found[index]?.snapshot.bytes.length ?? 0),
        begin: this.prepare(row, found[index], earlier[index], references),
      })),
    )
    return rows.map((row, index) => [row, outcomes[index] ?? []])
  }

  private async referencesOf(
    rows: Row[],
    found: (MatchedDocument | undefined)[],
  ): Promise<Map<Column, FoundReferences>> {
    const references = new Map<Column, FoundReferences>()
    for (const column of this.job.survey.columns) {
      const { finds, keys = [] } = column.target ?? {}
      if (!finds || column.use !== 'imported') continue
      const sought = rows.flatMap((row) => this.reader.soughtBy(row, column))
      const present = found.flatMap((match) => valueAt(match?.shown(), keys) ?? [])
      references.set(column, await findReferences(this.batch.change, finds, sought, present))
    }
    return references
  }

  private keysOf(rows: Row[]): (RowKey | undefined)[] {
    const { collection, survey } = this.job
    return rows.map((row) => {
      const wire = this.reader.keyOf(row)
      return survey.key && wire !== undefined ? rowKeyOf(collection, survey.key.target, wire) : undefined
    })
  }

  /** Undefined when the rows have been put off. */
  private async lookUp(
    rows: Row[],
    keys: (RowKey | undefined)[],
    defer?: Defer<Row>,
  ): Promise<(MatchedDocument | undefined)[] | undefined> {
    const { collection, survey } = this.job
    if (!survey.key) return []
    const given = keys.filter((key) => key !== undefined)
    const find = await findByKeys(this.batch.change, collection, survey.key.target, given, Boolean(defer))
    if (typeof find !== 'number') return keys.map((key) => key && find(key))
    defer?.(rows, find)
    return undefined
  }

  private earlierRowWith(key: RowKey | undefined, row: number): number | undefined {
    if (!key || !isDryRun(this.batch.change)) return undefined
    const earlier = this.keyRows.get(key.identity)
    if (earlier === undefined) this.keyRows.set(key.identity, row)
    // A row that was put off meets itself.
    return earlier === row ? undefined : earlier
  }

  private prepare(
    row: Row,
    found: MatchedDocument | undefined,
    earlier: number | undefined,
    references: Map<Column, FoundReferences>,
  ): () => Problems | Promise<WriteResult> {
    const { change } = this.batch
    const { collection, survey } = this.job
    const { document, problems } = this.reader.read(row, found?.shown(), references)
    const path = survey.key?.target.path ?? ''
    if (earlier !== undefined)
      problems.push({ path, message: `is the key, and is the same as in row ${earlier}` })
    else if (found?.isShared)
      problems.push({ path, message: 'is the key, and matches more than one document' })
    if (problems.length > 0) return () => problems
    if (found) return () => updateFrom(change, collection, found, document)
    return () => {
      // An edit measures its result itself, and the depth of each cell has been checked.
      measure(document, { ...change.runtime.limits, nesting: Infinity }, 'row')
      return createFrom(change, collection, document)
    }
  }

  private async fail(row: Row, problems: Problems, cause?: Refusal): Promise<void> {
    const { survey, options, failedRows, onFailure } = this.job
    const columnFor = (path: string): string | undefined =>
      survey.columns.find(
        ({ use, target }) => use === 'imported' && isWithin(path, target?.keys.join('.') ?? ''),
      )?.header
    const failure = {
      row: row.number,
      problems: truncateProblems(problems).map((problem) => ({
        column: columnFor(problem.path),
        ...problem,
      })),
    }
    failedRows.push(row.number)
    this.tally.fail(failure, cause)
    const taken = onFailure(row, failure)
    // Writing never waits for a reader, who may have gone.
    if (isDryRun(this.batch.change)) await taken
    else if (!options.skipInvalid) this.batch.cancelled = true
  }
}

async function* without(batches: AsyncIterable<Row[]>, numbers: number[]): AsyncIterable<Row[]> {
  const { length } = numbers
  let next = 0
  for await (const rows of batches) {
    yield rows.filter(({ number }) => {
      const isLeftOut = next < length && numbers[next] === number
      if (isLeftOut) next++
      return !isLeftOut
    })
  }
}

function isWorthKeeping({ outcome, before, after }: WriteResult): boolean {
  return outcome === 'unchanged' || (before?.bytes.length ?? 0) + (after?.bytes.length ?? 0) <= LARGEST_KEPT
}
