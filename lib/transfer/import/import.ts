import type { FileHandle } from 'node:fs/promises'
import { viewOf, viewOfGrants } from '../../access/view.ts'
import type { Collection } from '../../collections/collection.ts'
import type { Call } from '../../engine/call.ts'
import { isDryRun, type Change } from '../../engine/change/change.ts'
import { evictionWarning } from '../../engine/commit/evictions.ts'
import { rollBack } from '../../engine/history/undo-batch.ts'
import { permit } from '../../engine/permit.ts'
import { PreparedWrites } from '../../engine/change/prepared-writes.ts'
import { topFields } from '../../fields/members.ts'
import type { BatchReply, ImportField, ImportOptions, InspectionReply } from '../../protocol/transfer.ts'
import { canBeKey, ColumnMatcher, type Referred, type Target } from './column-matcher.ts'
import { failedRowPrinter } from './failed-rows.ts'
import { openSource } from '../formats/open.ts'
import type { Source } from '../formats/source.ts'
import { runPass, type Job } from './import-pass.ts'
import { Ambiguity, InvalidRows } from './refusals.ts'
import { RowPointers } from './row-pointers.ts'
import { isImported, settableIn, surveyFile, type Survey } from './survey.ts'
import type { ProgressListener } from '../tally.ts'

/** Refuses a caller who could import no row at all, before their file is taken in. */
export function permitImport(call: Call, collection: Collection): void {
  permit(call, collection, viewOf(call.runtime, call.caller, collection).can.patch ? 'patch' : 'create')
}

/** How a file is understood, and what it leaves open. No document is read. */
export async function inspectFile(
  call: Call,
  collection: Collection,
  file: FileHandle,
  options: ImportOptions,
): Promise<InspectionReply> {
  const matcher = matcherFor(call, collection)
  const fields = matcher.columns
    .flatMap((column): Target[] => [
      column,
      ...matcher.finders.filter(({ finds }) => finds?.reference === column),
    ])
    .filter((column) => isImported(column, settableIn(collection)))
    .map((column): ImportField => ({
      path: column.path,
      label: column.labels?.join(' › ') ?? column.path,
      canBeKey: canBeKey(column),
      finds: column.finds?.reference.path,
    }))
  try {
    const { report, questions } = await withSurvey(
      call,
      collection,
      file,
      options,
      async (_source, survey) => survey,
    )
    return { _success: true, _file: report, _questions: questions, _fields: fields }
  } catch (error) {
    if (!(error instanceof Ambiguity)) throw error
    return { _success: true, _file: null, _questions: error.questions, _fields: fields }
  }
}

/** Checks every row, and then writes them as one entry in the activity list. */
export function importFile(
  change: Change,
  collection: Collection,
  file: FileHandle,
  options: ImportOptions,
  watcher: ProgressListener = {},
): Promise<BatchReply> {
  return withSurvey(change, collection, file, options, async (source, survey) => {
    const print = failedRowPrinter(source)
    const onFailure: Job['onFailure'] = (row, failure) => watcher.onFailedRows?.(print(row, failure))
    const prepared = isDryRun(change) ? undefined : await PreparedWrites.open(change, collection)
    const pointers = new RowPointers(change, collection, isDryRun(change))
    const job = { collection, survey, options, watcher, prepared, pointers, onFailure }
    const reply = await checkThenWrite(change, { ...job, failedRows: [] }).finally(() => prepared?.close())
    return { ...reply, _file: survey.report }
  })
}

async function checkThenWrite(change: Change, job: Job): Promise<BatchReply> {
  const checking = job.pointers.checking(job.prepared?.change ?? { ...change, mode: 'dry-run' })
  const { tally: checked } = await runPass(checking, job)
  const evictions = await evictionWarning(change, job.collection, checked.growth)
  if (evictions) job.survey.report.warnings.push(evictions)
  const { _samples, ...forecast } = checked.reply(null)
  if (isDryRun(change)) return { ...forecast, _samples }
  checked.refuseIfAllDenied()
  const mustStop = (): boolean => job.failedRows.length > 0 && !job.options.skipInvalid
  if (mustStop()) throw new InvalidRows(forecast, 'nothing was written')
  if (checked.written === 0) return forecast

  const { tally, changeId } = await runPass(job.pointers.writing(change), job, checked)
  const reply = tally.reply(changeId)
  if (!mustStop()) return reply
  // A save hook refused a row, or someone else changed a document, after the check had passed.
  const isUndone = changeId === null || (await rollBack(change, job.collection, changeId))
  throw new InvalidRows(
    reply,
    changeId === null
      ? 'nothing was written'
      : isUndone
        ? 'the import was stopped and undone'
        : `the import was stopped. Some of its rows could not be taken back: see change ${changeId}`,
    isUndone,
  )
}

async function withSurvey<Result>(
  call: Call,
  collection: Collection,
  file: FileHandle,
  options: ImportOptions,
  work: (source: Source, survey: Survey) => Promise<Result>,
): Promise<Result> {
  permitImport(call, collection)
  const matcher = matcherFor(call, collection)
  const isKnownHeader = (header: string): boolean =>
    Object.hasOwn(options.columns ?? {}, header) || matcher.match(header) !== undefined
  const { limits } = call.runtime
  const source = await openSource(file, options, isKnownHeader, limits)
  return work(source, await surveyFile(source, matcher, settableIn(collection), options, limits))
}

/** The fields that the caller knows of, and a constructor's own parameters. */
function matcherFor({ runtime, caller }: Call, collection: Collection): ColumnMatcher {
  const { shape } = viewOf(runtime, caller, collection)
  const referred: Referred = (name) => {
    const target = runtime.collections.get(name)
    const readers = target ? viewOf(runtime, caller, target).grants.filter(({ read }) => read) : []
    return target && readers.length > 0
      ? { collection: target, shape: viewOfGrants(target, readers).shape }
      : undefined
  }
  if (!collection.ctor) return new ColumnMatcher(shape, referred)
  const fields = topFields(shape)
  const parameters = collection.ctor.parameters.shape.fields.filter(
    ({ name }) => !fields.some((field) => field.name === name),
  )
  return new ColumnMatcher({ kind: 'object', fields: [...fields, ...parameters] }, referred)
}
