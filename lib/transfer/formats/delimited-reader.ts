import { CsvError, parse } from 'csv-parse'
import type { ReadingOptions } from '../../protocol/transfer.ts'
import { isEmpty, textOf } from '../cells/cell.ts'
import { unguard } from './formula-guard.ts'
import { ROW_BYTES, unreadable, type Recognises, type Row, type Source } from './source.ts'
import { bodyOf, findHeader, headersOf, headOf, noHeader, type Header } from './table.ts'
import { CODE_FENCE, type TextFile } from './text-file.ts'

interface Attempt {
  delimiter: string
  header: Header
  /** Compared in order; the higher is the likelier. */
  merits: number[]
}

export async function openDelimited(
  file: TextFile,
  options: ReadingOptions,
  recognises: Recognises,
): Promise<Source> {
  const declared = options.delimiter ?? /^"?sep=(.)"?[\r\n]/i.exec(file.start)?.[1]
  const usual = options.format === 'tsv' ? ['\t', ',', ';', '|'] : [',', ';', '\t', '|']
  const attempts: Attempt[] = []
  let firstFault: unknown
  for (const delimiter of declared ? [declared] : usual) {
    // The wrong delimiter can make nonsense of quotes, which only counts against that delimiter.
    const head = await headOf(
      untilFault(rowsOf(file, delimiter), (fault) => (firstFault ??= fault)),
      options.headerRow,
    )
    const header = findHeader(head, recognises, options.headerRow)
    if (header) attempts.push({ delimiter, header, merits: meritsOf(header, head) })
  }
  const [best] = attempts.toSorted(
    (a, b) => b.merits.map((merit, index) => merit - (a.merits[index] ?? 0)).find(Boolean) ?? 0,
  )
  if (!best) throw firstFault ?? noHeader(options.headerRow)

  const { delimiter, header } = best
  const headers = headersOf(header.row)
  return {
    facts: {
      format: delimiter === '\t' ? 'tsv' : 'csv',
      encoding: file.encoding,
      delimiter,
      headerRow: header.row.number,
    },
    headers,
    holdsRecords: false,
    // Spreadsheets with a decimal comma save semicolons, and none saves tabs as marked UTF-8, as an export does.
    usesDecimalPoint: delimiter === ',' || (delimiter === '\t' && file.isMarkedUtf8),
    rows: () => bodyOf(rowsOf(file, delimiter, headers.length), header.row),
  }
}

function meritsOf({ row, matches }: Header, head: Row[]): number[] {
  const { length: width } = row.cells
  const body = head.filter(({ number }) => number > row.number)
  const fitting = body.filter(({ cells }) => cells.length === width).length
  // Names match whatever their punctuation, so a whole unsplit header may pass for one.
  return [matches, Math.min(width, 2), body.length > 0 ? fitting / body.length : 1, width]
}

async function* untilFault(
  rows: AsyncIterable<Row[]>,
  onFault: (fault: unknown) => void,
): AsyncIterable<Row[]> {
  try {
    yield* rows
  } catch (fault) {
    onFault(fault)
  }
}

async function* rowsOf(file: TextFile, delimiter: string, width = 0): AsyncIterable<Row[]> {
  const parser = parse({
    delimiter,
    record_delimiter: ['\r\n', '\n', '\r'],
    relax_column_count: true,
    relax_quotes: true,
    trim: true,
    max_record_size: ROW_BYTES,
    // No sheet is wider, and a line of nothing but delimiters would otherwise fill the memory.
    ignore_last_delimiters: 16_385,
  })
  let number = 0
  const take = (): Row[] => {
    const rows: Row[] = []
    for (let record: string[] | null; (record = parser.read() as string[] | null);) {
      rows.push(rowOf(record, ++number, width))
    }
    return rows
  }
  // Faults are read from `errored`, once the rows before them have been handed on.
  parser.on('error', () => undefined)
  const check = (): void => {
    if (parser.errored) throw faultOf(parser.errored, number + 1)
  }
  for await (const text of file.text()) {
    parser.write(text)
    yield take()
    check()
  }
  await new Promise((resolve) => parser.end(resolve))
  yield take()
  check()
}

function rowOf(record: string[], number: number, width: number): Row {
  const row: Row = { number, cells: record.map(unguard) }
  const [only] = row.cells
  if (record.length > 1 || isEmpty(only)) return row
  if (CODE_FENCE.test(textOf(only)) || only === '\x1a' || (number === 1 && only === 'sep=')) row.cells = []
  else if (width > 1) row.fault = `has one cell, where the header has ${width}`
  return row
}

function faultOf(error: Error, row: number): Error {
  if (!(error instanceof CsvError)) return error
  const isOpenQuote = error.code === 'CSV_QUOTE_NOT_CLOSED' || error.code === 'CSV_MAX_RECORD_SIZE'
  const at = typeof error.records === 'number' ? error.records + 1 : row
  return unreadable(
    isOpenQuote
      ? `Row ${at} opens a quote that is never closed. The file may have been cut short.`
      : `Row ${at} has text after a closing quote. Put quotes around the whole value, and double the quotes inside it.`,
    error,
  )
}
