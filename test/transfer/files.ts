import { buffer } from 'node:stream/consumers'
import yazl from 'yazl'
import { defaultLimits } from '../../lib/engine/limits.ts'
import { labelOf } from '../../lib/fields/members.ts'
import type { ObjectShape, Shape } from '../../lib/protocol/shape.ts'
import type { ImportOptions } from '../../lib/protocol/transfer.ts'
import { ColumnMatcher } from '../../lib/transfer/import/column-matcher.ts'
import { describeFailure } from '../../lib/transfer/import/refusals.ts'
import { openSource } from '../../lib/transfer/formats/open.ts'
import { columnLetters } from '../../lib/transfer/formats/table.ts'
import { RowReader } from '../../lib/transfer/import/row-reader.ts'
import { spool } from '../../lib/transfer/import/spool.ts'
import { surveyFile } from '../../lib/transfer/import/survey.ts'

export function objectOf(fields: Record<string, Shape>): ObjectShape {
  return {
    kind: 'object',
    fields: Object.entries(fields).map(([name, shape]) => ({ name, label: labelOf(name), shape })),
  }
}

/** Reads a file as an import of new documents does, short of the database. */
export async function readDocuments(
  content: string | Uint8Array,
  shape: ObjectShape,
  options: ImportOptions = {},
  limit = 2 ** 24,
) {
  const file = await spool([Buffer.from(content)], Infinity)
  const matcher = new ColumnMatcher(shape, () => undefined)
  const limits = { ...defaultLimits, importBytes: limit }
  try {
    const source = await openSource(file, options, (header) => matcher.match(header) !== undefined, limits)
    const survey = await surveyFile(source, matcher, [], options, limits)
    const reader = new RowReader(survey, false)
    const documents = []
    const failures = []
    for await (const rows of survey.rows()) {
      for (const row of rows) {
        const { document, problems } = reader.read(row, undefined, new Map())
        if (problems.length > 0) failures.push(describeFailure({ row: row.number, problems }))
        else documents.push(document)
      }
    }
    return { documents, failures, report: survey.report }
  } finally {
    await file.close()
  }
}

export function zipOf(parts: Record<string, string>): Promise<Buffer> {
  const zip = new yazl.ZipFile()
  for (const [name, text] of Object.entries(parts)) zip.addBuffer(Buffer.from(text), name)
  zip.end()
  return buffer(zip.outputStream)
}

/** Text goes into the shared strings, as Excel saves it. Anything else is the XML after a cell's place. */
type TestCell = string | number | { xml: string } | undefined

export const styles = { date: 1, zip: 2, time: 3, percent: 4, own: 5 }

interface WorkbookOptions {
  from1904?: boolean
  hidden?: string
  /** Number formats, by code or by the standard's number. They are the styles from `styles.own` on. */
  formats?: (string | number)[]
  /** Parts to use in place of the usual ones. */
  parts?: Record<string, string>
}

export function workbookOf(
  sheets: Record<string, TestCell[][]>,
  { from1904 = false, hidden = '', formats = [], parts: given }: WorkbookOptions = {},
) {
  const allFormats = [0, 14, '00000', 21, 10, ...formats]
  const codes = allFormats.map((code, index) =>
    typeof code === 'string' ? `<numFmt numFmtId="${164 + index}" formatCode='${code}'/>` : '',
  )
  const cellFormats = allFormats.map(
    (code, index) => `<xf numFmtId="${typeof code === 'string' ? 164 + index : code}"/>`,
  )
  const strings: string[] = []
  const cellXml = (cell: TestCell, place: string) => {
    if (cell === undefined) return ''
    if (typeof cell === 'object') return `<c r="${place}" ${cell.xml}</c>`
    if (typeof cell === 'number') return `<c r="${place}"><v>${cell}</v></c>`
    return `<c r="${place}" t="s"><v>${strings.push(cell) - 1}</v></c>`
  }
  const rowXml = (cells: TestCell[], row: number) =>
    `<row r="${row + 1}">${cells.map((cell, column) => cellXml(cell, columnLetters(column) + (row + 1))).join('')}</row>`
  const relation = (id: string, type: string, target: string) =>
    `<Relationship Id="${id}" Type="relationships/${type}" Target="${target}"/>`
  const names = Object.keys(sheets)
  const parts = Object.values(sheets).map((rows, index) => [
    `xl/${index}.xml`,
    `<worksheet><sheetData>${rows.map(rowXml).join('')}</sheetData></worksheet>`,
  ])
  const listed = names.map(
    (name, index) =>
      `<sheet name="${name}" r:id="s${index}" state="${name === hidden ? 'hidden' : 'visible'}"/>`,
  )
  return zipOf({
    ...Object.fromEntries(parts),
    '_rels/.rels': `<Relationships>${relation('w', 'officeDocument', 'xl/workbook.xml')}</Relationships>`,
    'xl/workbook.xml': `<workbook><workbookPr date1904="${Number(from1904)}"/><sheets>${listed.join('')}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${names.map((_, index) => relation(`s${index}`, 'worksheet', `/xl/${index}.xml`)).join('')}${relation('t', 'sharedStrings', 'strings.xml')}${relation('y', 'styles', 'styles.xml')}</Relationships>`,
    'xl/strings.xml': `<sst>${strings.map((text) => `<si><t>${text}</t></si>`).join('')}</sst>`,
    'xl/styles.xml': `<styleSheet><numFmts>${codes.join('')}</numFmts><cellXfs>${cellFormats.join('')}</cellXfs></styleSheet>`,
    ...given,
  })
}
