import { posix } from 'node:path'
import { unreadable } from './source.ts'
import type { Archive } from './xlsx-archive.ts'
import { readSharedStrings, type SharedStrings } from './xlsx-strings.ts'

export interface CellStyle {
  shows: 'number' | 'date' | 'time'
  /** A format such as `00000` or `000-0000`, which shows leading zeros. */
  zeros?: string
  /** The text was entered after an apostrophe, and is meant exactly as it stands. */
  isLiteral: boolean
}

export interface Workbook {
  sheets: { name: string; part: string; isHidden: boolean }[]
  from1904: boolean
  styles: CellStyle[]
  strings: SharedStrings
}

interface Relation {
  id: string
  type: string
  part: string
}

const isTrue = (value: string | undefined): boolean => value === '1' || value === 'true'

export async function readWorkbook(archive: Archive): Promise<Workbook> {
  const main = (await relationsOf(archive, '')).find(({ type }) => type === 'officeDocument')?.part
  if (!main?.endsWith('.xml')) throw notAWorkbook()
  const relations = await relationsOf(archive, main)
  const sheets: Workbook['sheets'] = []
  let from1904 = false
  await archive.read(main, {
    open(name, attributes) {
      if (name === 'workbookPr') from1904 ||= isTrue(attributes.date1904)
      if (name !== 'sheet') return
      const id = Object.entries(attributes).find(([key]) => key.endsWith(':id'))?.[1]
      const part = relations.find((relation) => relation.id === id && relation.type === 'worksheet')?.part
      if (part)
        sheets.push({ name: attributes.name ?? '', part, isHidden: /hidden/i.test(attributes.state ?? '') })
    },
  })
  if (sheets.length === 0) throw notAWorkbook()
  const partFor = (wanted: string): string | undefined =>
    relations.find(({ type, part }) => type === wanted && archive.has(part))?.part
  return {
    sheets,
    from1904,
    styles: await readStyles(archive, partFor('styles')),
    strings: await readSharedStrings(archive, partFor('sharedStrings')),
  }
}

function notAWorkbook(): Error {
  return unreadable('The file is a zip archive, but not an XLSX workbook. Save it as XLSX or CSV.')
}

async function relationsOf(archive: Archive, part: string): Promise<Relation[]> {
  const folder = posix.dirname(part)
  const listing = posix.join(folder, '_rels', `${posix.basename(part)}.rels`)
  const relations: Relation[] = []
  if (!archive.has(listing)) return relations
  await archive.read(listing, {
    open(name, { Id = '', Type = '', Target = '' }) {
      if (name !== 'Relationship') return
      relations.push({
        id: Id,
        type: posix.basename(Type),
        part: posix.resolve('/', folder, Target).slice(1),
      })
    },
  })
  return relations
}

async function readStyles(archive: Archive, part: string | undefined): Promise<CellStyle[]> {
  const styles: CellStyle[] = []
  if (!part) return styles
  const codes = new Map<number, string>()
  let section = ''
  await archive.read(part, {
    open(name, { numFmtId, formatCode = '', quotePrefix }) {
      if (name === 'numFmts' || name === 'cellXfs') section = name
      const id = Number(numFmtId ?? 0)
      if (name === 'numFmt' && section === 'numFmts') codes.set(id, formatCode)
      // A workbook may have 65,490 styles.
      if (name === 'xf' && section === 'cellXfs' && styles.length < 2 ** 16) {
        styles.push({ ...meaningOf(codes.get(id) ?? builtInCode(id)), isLiteral: isTrue(quotePrefix) })
      }
    },
    close(name) {
      if (name === section) section = ''
    },
  })
  return styles
}

/** A code of the same sort as the one that the standard gives this number. */
function builtInCode(id: number): string {
  if ((id >= 18 && id <= 21) || id === 32 || id === 33 || id === 45 || id === 47) return 'h:mm'
  return (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 50 && id <= 58) ? 'y-m-d' : 'General'
}

function meaningOf(code: string): Omit<CellStyle, 'isLiteral'> {
  const zeros = code.replaceAll('\\', '')
  if (/^0[0 -]*0$/.test(zeros)) return { shows: 'number', zeros }
  // Elapsed time, as in [h]:mm, is an amount.
  if (/\[[hms]+\]/i.test(code)) return { shows: 'number' }
  const symbols = code.slice(0, 255).replace(/"[^"]*"|\[[^\]]*\]|[\\_*].|General/gi, '')
  if (/[yd]|mmm/i.test(symbols)) return { shows: 'date' }
  return { shows: /[hs]/i.test(symbols) ? 'time' : 'number' }
}
