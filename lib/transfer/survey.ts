import { isWithin, Refusal } from '../fields/refusal.ts'
import type { FileColumn, FileReport, ImportOptions, Question } from '../protocol/transfer.ts'
import { excerptOf, isEmpty, isNumberCell, textOf, type Cell, type Conventions } from './cells/cell.ts'
import { digitsOf } from './cells/numbers.ts'
import { codecOf, type CellCodec } from './cells/registry.ts'
import type { ColumnMatcher, Match, Target } from './column-matcher.ts'
import { gather, settle, type ColumnEvidence } from './evidence.ts'
import { REASON_HEADER } from './failed-rows.ts'
import type { Row, Source } from './formats/source.ts'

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
}

interface Tally extends ColumnEvidence {
  match?: Match
  isIgnored: boolean
  samples: string[]
}

/** `settable` names the system fields that a new document may bring. */
export async function surveyFile(
  source: Source,
  matcher: ColumnMatcher,
  settable: string[],
  options: ImportOptions,
): Promise<Survey> {
  const tallies: Tally[] = []
  const catchUp = (): void => {
    for (const header of source.headers.slice(tallies.length))
      tallies.push(tallyFor(header, source, matcher, options))
  }
  let rows = 0
  let last: Row | undefined
  catchUp()
  for await (const batch of source.rows()) {
    catchUp()
    for (const row of batch)
      if (!row.fault) tallies.forEach((tally, index) => note(tally, row.cells[index], row.number))
    rows += batch.length
    last = batch.at(-1) ?? last
  }
  refuseAbsentHeaders(source.headers, options)
  if (!source.holdsRecords) dropRivals(tallies, matcher)

  const columns = tallies.map((tally, index): Column => {
    const { header, samples, match } = tally
    const target = match?.target
    const use = tally.isIgnored ? 'ignored' : useOf(target, settable, options)
    const { conventions, questions } = settle(tally, tallies, source, options)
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
  const key = keyColumn(columns, matcher, options)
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
      hasLocalTimes: tallies.some(
        ({ evidence }, index) => evidence.localTime && columns[index]?.use === 'imported',
      ),
    },
  }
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
  return { header, match, isIgnored: chosen === null, convention, evidence: {}, samples: [] }
}

function note(tally: Tally, cell: Cell | undefined, row: number): void {
  if (isEmpty(cell)) return
  gather(tally.evidence, tally.convention, cell, row)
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
function dropRivals(tallies: Tally[], matcher: ColumnMatcher): void {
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

function useOf(
  target: Target | undefined,
  settable: string[],
  { ignoreUnknown }: ImportOptions,
): FileColumn['use'] {
  if (!target) return ignoreUnknown ? 'ignored' : 'unknown'
  return isImported(target, settable) ? 'imported' : 'readOnly'
}

export function isImported({ path, readOnly }: Target, settable: string[]): boolean {
  if (readOnly === 'system') return ['_id', ...settable].some((name) => isWithin(path, name))
  return readOnly !== 'calculated'
}

function keyColumn(columns: Column[], matcher: ColumnMatcher, { key }: ImportOptions): Survey['key'] {
  const target = key === undefined ? matcher.at('_id') : (matcher.at(key) ?? matcher.match(key)?.target)
  const column = columns.find((each) => target !== undefined && each.path === target.path)
  if (key === undefined) return column as Survey['key']
  if (!target || !canBeKey(target)) {
    throw new Refusal(
      'bad_request',
      `"${key}" cannot be the key. Choose a stored field that holds one readable value.`,
    )
  }
  if (!column) throw new Refusal('bad_request', `The file has no column for the key, ${target.path}.`)
  return column as Survey['key']
}

export function canBeKey({ path, shape, isSecret, readOnly }: Target): boolean {
  const holdsMany = 'fields' in shape || 'values' in shape || shape.kind === 'array'
  return path === '_id' || !(isSecret || readOnly === 'calculated' || holdsMany)
}

function isTotals({ cells }: Row): boolean {
  const [first, ...others] = cells.filter((cell): cell is Cell => !isEmpty(cell))
  const isAmount = (cell: Cell): boolean =>
    isNumberCell(cell) || (digitsOf(textOf(cell), 'point') ?? digitsOf(textOf(cell), 'comma')) !== undefined
  return typeof first === 'string' && TOTAL.test(first) && others.length > 0 && others.every(isAmount)
}
