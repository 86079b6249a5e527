import type { ReadingOptions } from '../../protocol/transfer.ts'
import type { Cell } from '../cells/cell.ts'
import { clockOfSerial } from '../cells/dates.ts'
import { Ambiguity } from '../refusals.ts'
import { composed } from './formula-guard.ts'
import { unreadable, type Recognises, type Row, type Source } from './source.ts'
import { bodyOf, findHeader, headersOf, headOf, noHeader, type Header } from './table.ts'
import { openArchive, type Archive, type XmlVisitor } from './xlsx-archive.ts'
import { textGatherer, unescapeText } from './xlsx-strings.ts'
import { readWorkbook, type CellStyle, type Workbook } from './xlsx-workbook.ts'

const LAST_COLUMN = 16_383
const plainStyle: CellStyle = { shows: 'number', isLiteral: false }

export async function openXlsx(
  path: string,
  options: ReadingOptions,
  recognises: Recognises,
  limit: number,
): Promise<Source> {
  const archive = await openArchive(path, limit)
  try {
    const workbook = await readWorkbook(archive)
    const { name, part, header } = await chooseSheet(archive, workbook, options, recognises)
    const sheets = workbook.sheets.filter((sheet) => !sheet.isHidden || sheet.name === name)
    return {
      facts: {
        format: 'xlsx',
        sheet: name,
        sheets: sheets.map((sheet) => sheet.name),
        headerRow: header.row.number,
      },
      headers: headersOf(header.row),
      holdsRecords: false,
      usesDecimalPoint: false,
      from1904: workbook.from1904,
      rows: () => bodyOf(rowsOf(archive, workbook, part), header.row),
      close: archive.close,
    }
  } catch (error) {
    archive.close()
    throw error
  }
}

/** The sheet whose header names most fields. Between equals, the person is asked. */
async function chooseSheet(
  archive: Archive,
  workbook: Workbook,
  { sheet: wanted, headerRow }: ReadingOptions,
  recognises: Recognises,
): Promise<{ name: string; part: string; header: Header }> {
  const sheets = workbook.sheets.filter(({ name, isHidden }) =>
    wanted === undefined ? !isHidden : name === wanted,
  )
  if (wanted !== undefined && sheets.length === 0) {
    throw unreadable(
      `The workbook has no sheet named "${wanted}". It has: ${workbook.sheets.map(({ name }) => name).join(', ')}.`,
    )
  }
  const tables = []
  for (const { name, part } of sheets) {
    const header = findHeader(await headOf(rowsOf(archive, workbook, part), headerRow), recognises, headerRow)
    if (header) tables.push({ name, part, header })
  }
  const most = Math.max(...tables.map(({ header }) => header.matches))
  const [best, ...equals] = tables.filter(({ header }) => header.matches === most)
  if (!best) throw noHeader(headerRow)
  if (equals.length === 0) return best
  const choices = [best, ...equals].map(({ name }) => ({ value: name, label: name }))
  throw new Ambiguity([{ option: 'sheet', text: 'Which sheet of the workbook should be imported?', choices }])
}

function rowsOf(archive: Archive, workbook: Workbook, part: string): AsyncIterable<Row[]> {
  const gatherer = textGatherer()
  const rows: Row[] = []
  let row: Row = { number: 0, cells: [] }
  let column = -1
  let attributes: Record<string, string> = {}
  let hasFormula = false
  const visitor: XmlVisitor = {
    text: gatherer.text,
    open(name, given) {
      gatherer.open(name, given)
      if (name === 'f') hasFormula = true
      else if (name === 'c') {
        column = given.r ? columnOf(given.r) : column + 1
        if (column < 0 || column > LAST_COLUMN)
          throw new Error(`row ${row.number} has a cell outside the sheet`)
        attributes = given
        hasFormula = false
      } else if (name === 'row') {
        const number = given.r === undefined ? row.number + 1 : Number(given.r)
        if (!Number.isSafeInteger(number) || number <= row.number)
          throw new Error(`the row after row ${row.number} is out of order`)
        row = { number, cells: [] }
        column = -1
      }
    },
    close(name) {
      gatherer.close(name)
      if (name === 'row' && row.cells.length > 0) rows.push(row)
      if (name !== 'c') return
      const value = gatherer.take()
      const isUncalculated = hasFormula && value === '' && attributes.t !== 'str'
      if (isUncalculated) row.cells[column] = { error: '#UNCALCULATED' }
      else if (value !== '') row.cells[column] = cellOf(value, attributes, workbook)
    },
  }
  return archive.walk(part, visitor, rows)
}

function columnOf(reference: string): number {
  let column = 0
  for (let index = 0; reference.charCodeAt(index) >= 65; index++)
    column = column * 26 + (reference.charCodeAt(index) & 31)
  return column - 1
}

function cellOf(value: string, { t: type = 'n', s }: Record<string, string>, workbook: Workbook): Cell {
  const style = workbook.styles[Number(s ?? 0)] ?? plainStyle
  if (type === 'n') return numberCell(value.trim(), style, workbook.from1904)
  if (type === 'b') return value === '1' || value === 'true'
  if (type === 'e') return { error: value }
  const stored = type === 's' ? workbook.strings(Number(value)) : value
  if (stored === undefined) throw new Error('a cell points at text that is missing')
  const text = unescapeText(stored)
  return style.isLiteral ? text : composed(text.trim())
}

function numberCell(digits: string, { shows, zeros }: CellStyle, from1904: boolean): Cell {
  const number = Number(digits)
  if (!/^-?\d*\.?\d+(e[+-]?\d+)?$/i.test(digits)) return digits
  if (shows === 'number')
    return zeros && /^\d+$/.test(digits) ? { digits, padded: padded(digits, zeros) } : { digits }
  const clock = new Date(clockOfSerial(number, from1904))
  if (Number.isNaN(clock.getTime())) return { digits }
  return shows === 'time' && number >= 0 && number < 1
    ? clock.toISOString().slice(11, 23).replace('.000', '')
    : clock
}

function padded(digits: string, format: string): string {
  const rest = [...digits]
  const shown = [...format].toReversed().map((symbol) => (symbol === '0' ? (rest.pop() ?? '0') : symbol))
  return rest.join('') + shown.toReversed().join('')
}
