import { isPlainObject } from '../../fields/objects.ts'
import { messageOf } from '../../fields/refusal.ts'
import type { Json } from '../../protocol/json.ts'
import { DEEPEST, jsonParser, nestsDeeperThan, parseJson, TOO_DEEP } from '../cells/json-text.ts'
import { MOST_COLUMNS, ROW_BYTES, unreadable, type Row, type Source } from './source.ts'
import { CODE_FENCE, type TextFile } from './text-file.ts'

type ToRow = (value: Json, number: number) => Row

const LINE_END = /\r\n|\n|\r(?!$)/
// What comes along when JSON is copied from a chat or a README.
const PREAMBLE = /^\s*(?:(?:```\w*|\/\/.*)[\r\n]\s*)*/
const CLOSING_FENCE = /[\r\n]```\s*$/

export function looksLikeJson({ start }: TextFile): boolean {
  return /^(\{\s*["}]|\[\s*(\{|\]\s*$))/.test(start.replace(PREAMBLE, ''))
}

/** Reads an array of documents, one document a line, or indented documents one after another. */
export function openJson(file: TextFile): Source {
  const headers: string[] = []
  const positions = new Map<string, number>()
  const toRow: ToRow = (value, number) => {
    if (!isPlainObject(value)) return { number, cells: [], fault: 'is not a JSON object' }
    if (nestsDeeperThan(value, DEEPEST)) return { number, cells: [], fault: TOO_DEEP }
    const cells: Row['cells'] = []
    for (const [key, json] of Object.entries(value)) {
      if (!positions.has(key)) positions.set(key, headers.push(key) - 1)
      cells[positions.get(key) ?? 0] = { json }
    }
    if (headers.length > MOST_COLUMNS)
      throw unreadable(`The file has more than ${MOST_COLUMNS} different keys.`)
    return { number, cells }
  }
  const start = file.start.replace(PREAMBLE, '')
  const isArray = start.startsWith('[')
  const isLines = !isArray && !/^\{\s*?[\r\n]|^\{.*[,{[][ \t]*[\r\n]+\s*"/.test(start)
  return {
    facts: { format: isLines ? 'ndjson' : 'json', encoding: file.encoding },
    headers,
    holdsRecords: true,
    usesDecimalPoint: true,
    rows: () => (isLines ? lineRows(file, toRow) : streamedRows(file, isArray, toRow)),
  }
}

async function* lineRows(file: TextFile, toRow: ToRow): AsyncIterable<Row[]> {
  let number = 0
  const rowsIn = (line: string): Row[] => {
    const text = line.trim()
    number++
    if (text === '' || CODE_FENCE.test(text) || text.startsWith('//')) return []
    let value: Json
    try {
      value = parseJson(text)
    } catch (error) {
      return [{ number, cells: [], fault: `is not valid JSON: ${messageOf(error)}`, unparsed: text }]
    }
    return [toRow(value, number)]
  }
  let rest = ''
  for await (const text of file.text()) {
    rest += text
    if (rest.length > ROW_BYTES) throw tooLong(`Line ${number + 1}`)
    if (!/[\r\n]/.test(text)) continue
    const lines = rest.split(LINE_END)
    rest = lines.pop() ?? ''
    yield lines.flatMap(rowsIn)
  }
  yield rowsIn(rest)
}

async function* streamedRows(file: TextFile, isArray: boolean, toRow: ToRow): AsyncIterable<Row[]> {
  let values: Json[] = []
  let number = 0
  let pending = 0
  const parser = jsonParser({ paths: [isArray ? '$.*' : '$'], keepStack: false, separator: '' }, (value) =>
    values.push(value),
  )
  const rowsAfter = (step: () => void): Row[] => {
    try {
      step()
    } catch (error) {
      const cause = messageOf(error).replace(
        / in state \w+| at chunk position.*|\. Parser ended in mid-parsing.*/s,
        '',
      )
      throw unreadable(`The file is not valid JSON at item ${number + values.length + 1}: ${cause}`, error)
    }
    const rows = values.map((value) => toRow(value, ++number))
    values = []
    return rows
  }
  let isFirst = true
  for await (const piece of file.text()) {
    const text = (isFirst ? piece.replace(PREAMBLE, '') : piece).replace(CLOSING_FENCE, '')
    isFirst = false
    const rows = rowsAfter(() => parser.write(text))
    pending = rows.length > 0 ? 0 : pending + text.length
    if (pending > ROW_BYTES) throw tooLong(`Item ${number + 1}`)
    yield rows
  }
  yield rowsAfter(() => parser.end())
}

function tooLong(what: string): Error {
  return unreadable(`${what} is larger than any document that MongoDB can store.`)
}
