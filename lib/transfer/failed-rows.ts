import { objectFrom } from '../fields/objects.ts'
import type { Json } from '../protocol/json.ts'
import type { Failure } from '../protocol/transfer.ts'
import { isNumberCell, textOf } from './cells/cell.ts'
import { printJson } from './cells/json-text.ts'
import { BYTE_ORDER_MARK, delimitedText } from './formats/delimited-writer.ts'
import type { Row, Source } from './formats/source.ts'
import { describeFailure } from './refusals.ts'

/** An import leaves this column out, so a file of failed rows can be mended and imported as it is. */
export const REASON_HEADER = 'Import problem'

/** Gives the text of a file of failed rows piece by piece: CSV for a table, JSON lines for records. */
export function failedRowPrinter(source: Source): (row: Row, failure: Failure) => string {
  const delimiter = source.facts.delimiter ?? ','
  let isFirst = true
  return (row, failure) => {
    const reason = describeFailure(failure)
    const headers = source.headers.filter((header) => header !== REASON_HEADER)
    const cells = row.cells.filter((_, index) => source.headers[index] !== REASON_HEADER)
    if (source.holdsRecords) {
      const record = objectFrom(
        headers,
        (header) => (row.cells[source.headers.indexOf(header)] as { json: Json } | undefined)?.json,
      )
      return `${row.unparsed?.replace(/[\r\n]+/g, ' ') ?? printJson({ [REASON_HEADER]: reason, ...record })}\n`
    }
    // The reason comes first, so that a row with too many cells keeps them all.
    const line = [
      reason,
      ...cells.map((cell = '') => (isNumberCell(cell) && !cell.padded ? cell : textOf(cell))),
    ]
    const head = isFirst ? BYTE_ORDER_MARK + delimitedText([[REASON_HEADER, ...headers]], delimiter) : ''
    isFirst = false
    return head + delimitedText([line], delimiter)
  }
}
