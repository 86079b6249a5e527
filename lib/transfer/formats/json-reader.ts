import { isPlainObject } from '../../fields/objects.ts'
import { messageOf } from '../../fields/refusal.ts'
import type { Json } from '../../protocol/json.ts'
import { DEEPEST, nestsDeeperThan, parseJson, TOO_DEEP } from '../cells/json-text.ts'
import { JsonSplitter } from './json-splitter.ts'
import { MOST_COLUMNS, ROW_BYTES, unreadable, type Row, type Source } from './source.ts'
import { CODE_FENCE, type TextFile } from './text-file.ts'

type ToRow = (text: string, number: number) => Row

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
  const toRow: ToRow = (text, number) => {
    let value: Json
    try {
      value = parseJson(text)
    } catch (error) {
      return {
        number,
        cells: [],
        fault: `is not valid JSON: ${messageOf(error).replace(/, (\.\.\.)?".*/s, '')}`,
        unparsed: text,
      }
    }
    if (!isPlainObject(value)) return { number, cells: [], fault: 'is not a JSON object', unparsed: text }
    if (nestsDeeperThan(value, DEEPEST)) return { number, cells: [], fault: TOO_DEEP, unparsed: text }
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
    return text === '' || CODE_FENCE.test(text) || text.startsWith('//') ? [] : [toRow(text, number)]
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
  const splitter = new JsonSplitter(isArray)
  let number = 0
  let isFirst = true
  for await (const text of file.text()) {
    yield splitter
      .write(isFirst ? text.replace(PREAMBLE, '') : text)
      .map((document) => toRow(document, ++number))
    isFirst = false
    if (splitter.pending.length > ROW_BYTES) throw tooLong(`Item ${number + 1}`)
  }
  splitter.pending = splitter.pending.replace(CLOSING_FENCE, '')
  if (!splitter.isComplete)
    throw unreadable(`The JSON breaks off at item ${number + 1}. The file may have been cut short.`)
}

function tooLong(what: string): Error {
  return unreadable(`${what} is larger than any document that MongoDB can store.`)
}
