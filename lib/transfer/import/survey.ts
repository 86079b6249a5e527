import type { Collection } from '../../collections/collection.ts'
import { notesOf } from '../../fields/notes.ts'
import { fieldPaths } from '../../fields/paths.ts'
import type { Limits } from '../../engine/limits.ts'
import { isWithin, Refusal } from '../../errors.ts'
import { tooMany } from '../../fields/size.ts'
import type { FileColumn, FileReport, ImportOptions, Question } from '../../protocol/transfer.ts'
import {
  excerptOf,
  isEmpty,
  isNumberCell,
  textOf,
  type Cell,
  type CellCodec,
  type Conventions,
} from '../../fields/cells/cell.ts'
import { digitsOf, hasLostDigits } from '../../fields/cells/numbers.ts'
import { codecOf } from '../../fields/cells/codec.ts'
import { canBeKey, type ColumnMatcher, type Match, type Target } from './column-matcher.ts'
import { addEvidence, decideConvention, type ColumnEvidence } from './evidence.ts'
import { REASON_HEADER } from './failed-rows.ts'
import type { Row, Source } from '../formats/source.ts'

const SAMPLES = 3
const TOTAL = /^((grand|sub) ?)?(totals?|totaal|totale|totalt|sum|summe|summa|gesamt|итого|合计|合計):?$/i

export interface Column extends FileColumn {
  index: number
  target?: Target
  conventions: Conventions
  /** What must be answered before its cells can be read. */
  questions: Question[]
}

/** What one reading of a whole file shows, before any document is looked at. */
export interface Survey {
  columns: Column[]
  key?: Column & { target: Target }
  /** The number of a last row that sums up the others. */
  totalsRow?: number
  questions: Question[]
  report: FileReport
  /** Reads the rows again, each with its values counted. */
  rows(): AsyncIterable<Row[]>
}

interface Tally extends ColumnEvidence {
  match?: Match
  isIgnored: boolean
  samples: string[]
  /** The numbers that a spreadsheet seems to have shortened, and the first of them. */
  shortened?: { count: number; text: string; row: number }
}

/** `settable` names the system fields that a new document may bring. */
export async function surveyFile(
  source: Source,
  matcher: ColumnMatcher,
  settable: string[],
  options: ImportOptions,
  limits: Limits,
): Promise<Survey> {
  const tallies: Tally[] = []
  const catchUp = (): void => {
    for (const header of source.headers.slice(tallies.length))
      tallies.push(tallyFor(header, source, matcher, options))
  }
  let rows = 0
  let hasReadableRow = false
  let last: Row | undefined
  catchUp()
  const holdsText = tallies.map(({ match }) => match !== undefined && codecOf(match.target.shape).holdsText)
  for await (const batch of source.rows(holdsText)) {
    if ((rows += batch.length) > limits.batchRows) throw tooManyRows(limits.batchRows)
    catchUp()
    for (const { cells, number, fault } of batch) {
      if (fault) continue
      hasReadableRow = true
      tallies.forEach((tally, index) => note(tally, cells[index], number))
    }
    last = batch.at(-1) ?? last
  }
  // The columns of JSON are the keys of its records, so without a record none can be missing.
  const showsColumns = hasReadableRow || !source.holdsRecords
  if (showsColumns) refuseAbsentHeaders(source.headers, options)
  if (!source.holdsRecords) dropDuplicateMatches(tallies, matcher)
  const spareColumns = dropSpareFinders(tallies)

  const columns = tallies.map((tally, index): Column => {
    const { header, samples, match } = tally
    const target = match?.target
    const use = tally.isIgnored ? 'ignored' : useOf(target, tallies, settable, options)
    const { conventions, questions } = decideConvention(tally, tallies, source, options)
    return {
      index,
      header,
      samples,
      target,
      path: target?.path ?? null,
      use,
      conventions,
      questions: use === 'imported' ? questions : [],
    }
  })
  const key = keyColumn(columns, matcher, options, showsColumns)
  const imported = tallies.filter((_, index) => columns[index]?.use === 'imported')
  const questions = columns.flatMap((column) => column.questions)
  return {
    columns,
    key,
    totalsRow: last && rows > 1 && !source.holdsRecords && isTotals(last) ? last.number : undefined,
    questions: questions.filter(
      ({ option }, index) => questions.findIndex((other) => other.option === option) === index,
    ),
    report: {
      ...source.facts,
      rows,
      columns: columns.map(({ header, path, use, samples }) => ({ header, path, use, samples })),
      key: key?.path ?? null,
      hasLocalTimes: imported.some(({ evidence }) => evidence.localTime),
      warnings: tallies
        .filter((tally, index) => imported.includes(tally) || index === key?.index)
        .flatMap(warningsOf)
        .concat(spareColumns, key ? columns.flatMap(repointingWarning) : []),
    },
    async *rows() {
      for await (const batch of source.rows(holdsText)) {
        if (!source.holdsRecords) for (const row of batch) countValues(row, columns, limits)
        yield batch
      }
    },
  }
}

function tooManyRows(most: number): Refusal {
  return new Refusal(
    'too_large',
    `The file has more than ${most.toLocaleString('en')} rows (limits.batchRows). Split it into smaller files.`,
  )
}

/** A cell may hold a list or JSON, which takes many times the memory of its text once it is read. */
function countValues(row: Row, columns: Column[], limits: Limits): void {
  let values = 0
  for (const { index, target } of columns) {
    const cell = row.cells[index]
    if (target && !isEmpty(cell))
      values += typeof cell === 'string' ? codecOf(target.shape).valuesIn(cell, limits.values) : 1
  }
  if (values > limits.values) row.fault ??= tooMany('row', limits).message
  else row.values = values
}

function warningsOf({ header, match, shortened }: Tally): string[] {
  // An Int64 that was shortened fails its row instead.
  if (!shortened || (match?.target.shape.kind === 'long' && shortened.text.includes('E'))) return []
  const { count, text, row } = shortened
  const first = `${match?.target.isSecret ? 'a number' : `"${text}"`} in row ${row}`
  const others = count === 1 ? '' : `, and ${(count - 1).toLocaleString('en')} more like it`
  return [
    `Column "${header}" has ${first}${others}. A spreadsheet shortens long numbers in this way, so digits were probably lost. Format the column as text, and enter the numbers again.`,
  ]
}

/** Someone who changes an exported `customer.tier` may well think that they are changing the customer. */
function repointingWarning({ header, use, target }: Column): string[] {
  const { reference, by, collection } = target?.finds ?? {}
  if (use !== 'imported' || !reference || by?.field.unique || by?.path === '_id') return []
  return [
    `Column "${header}" edits nothing in ${collection?.pluralTitle}. A changed cell points ${reference.path} at another document.`,
  ]
}

function tallyFor(
  header: string,
  source: Source,
  matcher: ColumnMatcher,
  { columns = {} }: ImportOptions,
): Tally {
  const chosen = Object.hasOwn(columns, header)
    ? columns[header]
    : header === REASON_HEADER
      ? null
      : undefined
  let match: Match | undefined
  if (typeof chosen === 'string') {
    const target = matcher.at(chosen)
    if (!target)
      throw new Refusal(
        'bad_request',
        `Column "${header}" cannot go to "${chosen}", which is not a field outside a list.`,
      )
    match = { target, distance: -1 }
  } else if (chosen === undefined) {
    // The keys of JSON records are names, and where the type is open any name is a field.
    const exact = source.holdsRecords ? matcher.at(header) : undefined
    match = exact ? { target: exact, distance: 0 } : matcher.match(header)
  }
  const convention: CellCodec['convention'] = match && codecOf(match.target.shape).convention
  const isIgnored = chosen === null || (!match && matcher.leadsThroughReference(header))
  return { header, match, isIgnored, convention, evidence: {}, samples: [] }
}

function note(tally: Tally, cell: Cell | undefined, row: number): void {
  if (isEmpty(cell)) return
  addEvidence(tally.evidence, tally.convention, cell, row)
  if (hasLostDigits(cell)) (tally.shortened ??= { count: 0, text: textOf(cell), row }).count++
  if (tally.samples.length === SAMPLES) return
  const sample = tally.match?.target.isSecret ? '••••••' : excerptOf(textOf(cell))
  if (!tally.samples.includes(sample)) tally.samples.push(sample)
}

function refuseAbsentHeaders(headers: string[], { columns = {} }: ImportOptions): void {
  const absent = Object.keys(columns).find((header) => !headers.includes(header))
  if (absent === undefined) return
  throw new Refusal('bad_request', `The file has no column "${absent}". It has: ${headers.join(', ')}.`)
}

/** Of two columns for one field, the closer match keeps it and the other matches nothing. */
function dropDuplicateMatches(tallies: Tally[], matcher: ColumnMatcher): void {
  const taken = new Map<string, Tally>()
  for (const tally of tallies.toSorted((a, b) => (a.match?.distance ?? 0) - (b.match?.distance ?? 0))) {
    if (!tally.match) continue
    const { path } = tally.match.target
    const rival = taken.get(path)
    if (rival && tally.match.distance < 0) {
      throw new Refusal(
        'bad_request',
        `Columns "${rival.header}" and "${tally.header}" cannot both go to ${path}.`,
      )
    }
    const isCopy = tally.header === 'id' && matcher.hasCopyOfId
    if (rival) Object.assign(tally, { match: undefined, evidence: {}, isIgnored: isCopy })
    else taken.set(path, tally)
  }
}

/**
 * One column sets a reference: the one chosen by hand, else its own, else one by a unique field. Of two such as
 * a first and a last name, either alone could find the wrong document. Says which were left out.
 */
function dropSpareFinders(tallies: Tally[]): string[] {
  const references = new Set(tallies.flatMap(({ match }) => match?.target.finds?.reference.path ?? []))
  const quoted = (some: Tally[]): string => some.map(({ header }) => `"${excerptOf(header)}"`).join(', ')
  return [...references].flatMap((path) => {
    const rivals = tallies.filter(({ match }) => match?.target.keys.join('.') === path)
    if (rivals.length === 1) return []
    const chosen = rivals.filter(({ match }) => match && match.distance < 0)
    if (chosen.length > 1)
      throw new Refusal('bad_request', `Columns ${quoted(chosen)} cannot each set ${path}.`)
    const kept =
      chosen[0] ??
      rivals.find(({ match }) => !match?.target.finds) ??
      rivals.find(({ match }) => match?.target.finds?.by.path === '_id') ??
      rivals.find(({ match }) => match?.target.finds?.by.field.unique)
    const spare = rivals.filter((rival) => rival !== kept)
    for (const tally of spare) Object.assign(tally, { match: undefined, evidence: {}, isIgnored: true })
    const subject = spare.length === 1 ? `Column ${quoted(spare)} is` : `Columns ${quoted(spare)} are`
    return kept
      ? `${subject} left out, because ${quoted([kept])} sets ${path}.`
      : `${subject} left out, because only one column can find ${path}. Choose one of them to set it.`
  })
}

function useOf(
  target: Target | undefined,
  tallies: Tally[],
  settable: string[],
  { ignoreUnknown }: ImportOptions,
): FileColumn['use'] {
  if (!target) return ignoreUnknown ? 'ignored' : 'unknown'
  // An export has both a virtual and what it is made from, and its setter would undo an edit of the latter.
  const inputs = (target.field?.isInput && notesOf(target.field).inputs) || []
  const isRestated = inputs.some((input) =>
    tallies.some(({ match }) => {
      const other = match?.target
      return (
        other &&
        other.readOnly !== 'calculated' &&
        (isWithin(input, other.path) || isWithin(other.path, input))
      )
    }),
  )
  return isImported(target, settable) && !isRestated ? 'imported' : 'readOnly'
}

export function settableIn({ settable, shape }: Collection): string[] {
  return [
    ...settable,
    ...fieldPaths(shape).flatMap(({ path, field }) => (notesOf(field).isImportable ? path : [])),
  ]
}

export function isImported({ path, readOnly, field }: Target, settable: string[]): boolean {
  if (readOnly === 'system') return ['_id', ...settable].some((name) => isWithin(path, name))
  return readOnly !== 'calculated' || field?.isInput === true
}

function keyColumn(
  columns: Column[],
  matcher: ColumnMatcher,
  { key }: ImportOptions,
  isNeeded: boolean,
): Survey['key'] {
  const target = key === undefined ? matcher.at('_id') : (matcher.at(key) ?? matcher.match(key)?.target)
  const column = columns.find((each) => target !== undefined && each.path === target.path)
  if (key === undefined) return column as Survey['key']
  if (!target || !canBeKey(target)) {
    throw new Refusal(
      'bad_request',
      `"${key}" cannot be the key. Choose a stored field that holds one readable value.`,
    )
  }
  if (!column && isNeeded)
    throw new Refusal('bad_request', `The file has no column for the key, ${target.path}.`)
  return column as Survey['key']
}

function isTotals({ cells }: Row): boolean {
  const [first, ...others] = cells.filter((cell): cell is Cell => !isEmpty(cell))
  const isAmount = (cell: Cell): boolean =>
    isNumberCell(cell) || (digitsOf(textOf(cell), 'point') ?? digitsOf(textOf(cell), 'comma')) !== undefined
  return typeof first === 'string' && TOTAL.test(first) && others.length > 0 && others.every(isAmount)
}
