import { Double } from 'mongodb'
import { concreteForWire } from '../../fields/decoder.ts'
import { encodeValue } from '../../fields/encoder.ts'
import { isWrapped, unwrapAnything } from '../../fields/bson/extended-json.ts'
import { anyShape } from '../../fields/members.ts'
import {
  isContainer,
  isPlainObject,
  keysOfAll,
  objectFrom,
  own,
  valueAt,
  withValueAt,
} from '../../fields/objects.ts'
import { allowsNull, fits } from '../../fields/registry.ts'
import { sameValue } from '../../fields/bson/stored.ts'
import { isAbsent } from '../../fields/bson/verbatim.ts'
import type { Json, JsonObject } from '../../protocol/json.ts'
import type { Shape } from '../../protocol/shape.ts'
import type { Failure } from '../../protocol/transfer.ts'
import {
  CellFault,
  excerptOf,
  isEmpty,
  isNumberCell,
  textOf,
  type Cell,
  type SheetCell,
} from '../../fields/cells/cell.ts'
import { printJson } from '../../fields/cells/json-text.ts'
import { codecOf } from '../../fields/cells/codec.ts'
import type { Target } from './column-matcher.ts'
import { isAmbiguous } from './evidence.ts'
import { pluck } from '../../query/select.ts'
import { printPath } from '../export/export-columns.ts'
import type { FoundReferences } from './found-references.ts'
import type { Row } from '../formats/source.ts'
import { Ambiguity, unknownColumns } from './refusals.ts'
import type { Column, Survey } from './survey.ts'

export type Problem = Failure['problems'][number]

/** A row laid over a document, or over nothing. */
interface RowReading {
  /** The very object that was given, when the row changes nothing. */
  document: JsonObject
  problems: Problem[]
}

/** Turns rows into wire documents. */
export class RowReader {
  private readonly survey: Survey
  private readonly clearsEmpty: boolean

  constructor(survey: Survey, clearsEmpty: boolean) {
    this.survey = survey
    this.clearsEmpty = clearsEmpty
  }

  /** The row's key, if it has one that can be read. A fault in it is reported with the rest of the row. */
  keyOf(row: Row): Json | undefined {
    const { key } = this.survey
    return key && this.valueIn(row, key)
  }

  /** What a row asks a column such as `customer.email` to find. */
  soughtBy(row: Row, column: Column): Json[] {
    try {
      return [this.valueIn(row, column) ?? []].flat()
    } catch (error) {
      // Reading the row asks the question, unless the cell only repeats what is stored.
      if (error instanceof Ambiguity) return []
      throw error
    }
  }

  private valueIn(row: Row, column: Column): Json | undefined {
    const cell = row.cells[column.index]
    if (!column.target || isEmpty(cell) || row.fault) return undefined
    try {
      return this.parse(cell, column, column.target) ?? undefined
    } catch (error) {
      if (error instanceof CellFault) return undefined
      throw error
    }
  }

  /** `shown` is the document that the row updates, as the caller sees it. */
  read(row: Row, shown: JsonObject | undefined, references: Map<Column, FoundReferences>): RowReading {
    const reading: RowReading = { document: shown ?? {}, problems: [] }
    const fault =
      row.number === this.survey.totalsRow
        ? 'looks like a row of totals; remove it, or move it up if it is a document'
        : row.fault
    if (fault) return { ...reading, problems: [{ path: '', message: fault }] }
    const copies = new Set<unknown>()
    for (const column of this.survey.columns) {
      const { use, header } = column
      let cell = row.cells[column.index]
      const target = column.target && targetOf(cell, header, column.target)
      if (use === 'unknown' && !isEmpty(cell) && !restates(cell, shown, header))
        throw unknownColumns(this.survey.columns)
      if (use !== 'imported' || !target || cell === undefined) continue
      // The key has found the document, perhaps by another spelling, and what the server set stays.
      if (shown && (column === this.survey.key || (target.readOnly === 'system' && target.path !== '_id')))
        continue
      const stored = valueAt(shown, target.keys) as Json | undefined
      const found = references.get(column)
      if (shown && isRecord(cell) && !found) {
        const json = asShown(cell.json, stored, target.shape)
        if (json === undefined) continue
        cell = { json }
      }
      try {
        const value = found
          ? this.referenceOf(cell, column, target, stored, found)
          : this.valueOf(cell, column, target, stored)
        if (!sameValue(value, stored))
          reading.document = withValueAt(reading.document, target.keys, value, copies)
      } catch (error) {
        if (!(error instanceof CellFault)) throw error
        const subject = target.isSecret ? 'the value' : `"${excerptOf(textOf(cell))}"`
        reading.problems.push({ column: header, path: target.path, message: `${subject} ${error.message}` })
      }
    }
    return shown || !row.keys ? reading : { ...reading, document: inOrderOf(row.keys, reading.document) }
  }

  private valueOf(cell: Cell, column: Column, target: Target, stored: Json | undefined): unknown {
    const print = (): SheetCell => codecOf(target.shape).print(stored)
    if (cell === '') return this.clearsEmpty && target.path !== '_id' && print() !== '' ? undefined : stored
    // A cell that says what an export would say is no change, even where the stored value breaks its type.
    const isAsExported = (): boolean =>
      isRecord(cell) ? sameJson(cell.json, stored) : sameCell(cell, print(), column)
    if (stored !== undefined && isAsExported()) return stored
    const value = this.parse(cell, column, target)
    if (
      typeof cell === 'string' &&
      codecOf(target.shape).convention === 'instant' &&
      isToTheSecond(cell, value, stored)
    )
      return stored
    return isRecord(cell) || value === null ? merged(stored, value, target.shape) : value
  }

  /** A cell that says what the present target holds is no change, however many others hold the same. */
  private referenceOf(
    cell: Cell,
    column: Column,
    target: Target,
    stored: Json | undefined,
    found: FoundReferences,
  ): unknown {
    const held = found.heldBy(stored)
    const value = this.valueOf(cell, column, target, held) as Json | undefined
    if (sameValue(value ?? null, held ?? null)) return stored
    if (value === undefined) return undefined
    return value === null
      ? merged(stored, null, found.finding.reference.shape)
      : found.pointerFor(value, stored)
  }

  private parse(cell: Cell, column: Column, target: Target): Json {
    const codec = codecOf(target.shape)
    if (column.questions.length > 0 && isAmbiguous(codec.convention, cell))
      throw new Ambiguity(this.survey.questions)
    const double = isRecord(cell) && cell.json instanceof Double ? cell.json : undefined
    if (!double) return codec.parse(cell, column.conventions)
    const value = codec.parse({ json: double.value }, column.conventions)
    return typeof value === 'number' ? double : value
  }
}

function isRecord(cell: Cell | undefined): cell is { json: Json } {
  return typeof cell === 'object' && 'json' in cell
}

/** A dotted key is a path, unless its value is in `$bson`, which is how an export marks a key with a dot in it. */
function targetOf(cell: Cell | undefined, header: string, target: Target): Target {
  const isOneKey =
    target.keys.length > 1 && !target.finds && isRecord(cell) && own(cell.json, '$bson') !== undefined
  return isOneKey && header === target.path ? { ...target, keys: [header], shape: anyShape } : target
}

/** A new document's keys are in the order of its own record, and not in that of the file's columns. */
function inOrderOf(keys: string[], document: JsonObject): JsonObject {
  const held = Object.keys(document)
  if (held.every((key, place) => key === keys[place])) return document
  return objectFrom(new Set([...keys, ...held]), (key) => own(document, key)) as JsonObject
}

/** Where an export has named the type of a value that is still stored, gives that value as a read shows it. */
function asShown(sent: Json, stored: Json | undefined, shape: Shape): Json | undefined {
  if (isWrapped(sent)) {
    const value = unwrapAnything(sent)
    if (value === undefined) return sent
    const isSame = stored === undefined ? isAbsent(value) : sameValue(encodeValue(value, shape), stored)
    return isSame ? stored : sent
  }
  const concrete = isContainer(stored) ? concreteForWire(stored, shape) : undefined
  if (!concrete || !isContainer(sent)) return sent
  const inner = (key: string): Json | undefined => {
    const member = concrete.kind.member?.(concrete.shape, key)
    const [item, before] = [own(sent, key) as Json, own(stored, key) as Json | undefined]
    return asShown(item, before, typeof member === 'object' ? member.shape : anyShape)
  }
  return Array.isArray(sent)
    ? sent.map((item, index) =>
        own(stored, String(index)) === undefined ? item : (inner(String(index)) ?? null),
      )
    : (objectFrom(Object.keys(sent), inner) as JsonObject)
}

/** Whether a cell of a column that cannot be imported only repeats what is stored, as an export's does. */
function restates(cell: Cell, shown: JsonObject | undefined, header: string): boolean {
  if (!shown) return false
  if (isRecord(cell)) {
    const stored = pluck(shown, Object.hasOwn(shown, header) ? [header] : header.split('.'))
    const json = asShown(cell.json, stored, anyShape)
    return json === undefined || sameJson(json, stored)
  }
  return textOf(cell) === textOf(printPath(shown, header.split('.'), codecOf(anyShape)))
}

function sameJson(sent: Json, stored: Json | undefined): boolean {
  return (
    sameValue(sent, stored) ||
    (typeof sent === 'object' && stored !== undefined && printJson(sent) === printJson(stored))
  )
}

function sameCell(cell: Cell, printed: SheetCell, { conventions }: Column): boolean {
  // A workbook drops the trailing zero of 4.10, and cannot be made to say it.
  if (isNumberCell(cell) && isNumberCell(printed) && printed.digits.length <= 15) {
    return Number(cell.digits) === Number(printed.digits)
  }
  // Under other conventions than an export's, the same text is another value.
  if (conventions.decimal === 'comma' && isNumberCell(printed) && printed.digits.includes('.')) return false
  if (printed instanceof Date && (conventions.timeZone ?? 'UTC') !== 'UTC') return false
  return textOf(cell) === textOf(printed)
}

/** A sheet that is saved as CSV writes a time as it shows it, with the milliseconds cut off or rounded. */
function isToTheSecond(cell: string, read: Json, stored: Json | undefined): boolean {
  if (typeof read !== 'string' || typeof stored !== 'string' || !/:\d\d:\d\d(?![.,]\d)/.test(cell))
    return false
  const lost = Date.parse(stored) - Date.parse(read)
  return lost >= -500 && lost < 1000
}

/** As in a `PATCH`: objects merge, lists replace, and null removes a value that cannot be null. */
function merged(stored: unknown, sent: unknown, shape: Shape): unknown {
  if (sent === null && stored !== null) return allowsNull(shape) || fits(null, shape) ? null : undefined
  if (!isPlainObject(stored) || !isPlainObject(sent) || isWrapped(stored) || isWrapped(sent)) return sent
  const concrete = concreteForWire({ ...stored, ...sent }, shape)
  if (!concrete || concreteForWire(stored, shape)?.shape !== concrete.shape) return sent
  return objectFrom(keysOfAll(stored, sent), (key) => {
    if (!Object.hasOwn(sent, key)) return stored[key]
    const member = concrete.kind.member?.(concrete.shape, key)
    return merged(own(stored, key), sent[key], typeof member === 'object' ? member.shape : anyShape)
  })
}
