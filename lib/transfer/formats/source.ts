import { Refusal } from '../../fields/refusal.ts'
import type { FileReport } from '../../protocol/transfer.ts'
import type { Cell } from '../cells/cell.ts'

/** MongoDB stores no larger document, so a longer row is a quote that was never closed. */
export const ROW_BYTES = 32 * 1024 * 1024
export const MOST_COLUMNS = 2000

export interface Row {
  /** As a spreadsheet or an editor counts, from 1. */
  number: number
  /** By column. A gap is a key that a JSON record does not have. */
  cells: (Cell | undefined)[]
  /** Why the row as a whole cannot be read. */
  fault?: string
  /** The text of a JSON record that could not be read. */
  unparsed?: string
}

/** An open file, which can be read any number of times. */
export interface Source {
  facts: Pick<FileReport, 'format' | 'encoding' | 'delimiter' | 'sheet' | 'sheets' | 'headerRow'>
  /** Complete once every row has been read, since any JSON record may bring a new key. */
  headers: string[]
  /** Its rows are JSON records rather than the rows of a table. */
  holdsRecords: boolean
  /** Files of this sort are written with decimal points, so `1.234` needs no question. */
  usesDecimalPoint: boolean
  from1904?: boolean
  rows(): AsyncIterable<Row[]>
  close?(): void
}

/** Whether a header names a field. It finds the header row, the delimiter and the sheet. */
export type Recognises = (header: string) => boolean

export function unreadable(message: string, cause?: unknown): Refusal {
  return new Refusal('bad_request', message, { cause })
}

export function tooLarge(what: string, limit: number): Refusal {
  const size = limit >= 2 ** 20 ? `${Number((limit / 2 ** 20).toFixed(1))} MB` : `${limit} bytes`
  return new Refusal(
    'too_large',
    `${what} the limit of ${size} (limits.importBytes). Split it into smaller files.`,
  )
}

export function fileTooLarge(limit: number): Refusal {
  return tooLarge('The file is larger than', limit)
}
