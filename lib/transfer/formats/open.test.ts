import iconv from 'iconv-lite'
import { describe, expect, test } from 'vitest'
import { objectOf, readDocuments, styles, workbookOf, zipOf } from '../../../test/transfer/files.ts'
import type { ImportOptions } from '../../protocol/transfer.ts'

const shape = objectOf({
  fullName: { kind: 'text' },
  postCode: { kind: 'text' },
  price: { kind: 'number' },
  born: { kind: 'text', format: 'date' },
})
const expected = [
  { fullName: 'Blåbær Ås', postCode: '00150', price: 1234.5, born: '2024-03-25' },
  { fullName: 'Ann', postCode: '99999', price: 2.125, born: '2023-04-03' },
]
const header = 'fullName,postCode,price,born'
const [first, second] = ['Blåbær Ås,00150,1234.5,2024-03-25', 'Ann,99999,2.125,2023-04-03']
const clean = `${header}\n${first}\n${second}\n`
const lines = expected.map((document) => JSON.stringify(document))
const read = (content: string | Uint8Array, options?: ImportOptions) => readDocuments(content, shape, options)

const day = (serial: number) => ({ xml: `s="${styles.date}"><v>${serial}</v>` })
const sheet = (shift = 0) => [
  header.split(','),
  ['Blåbær Ås', { xml: `s="${styles.zip}"><v>150</v>` }, 1234.5, day(45376 - shift)],
  [' Ann ', 99999, { xml: '><f>17/8</f><v>2.125</v>' }, 45019 - shift],
]

describe('a file gives the same documents as a clean one', () => {
  test.each<[string, string | Uint8Array | Promise<Uint8Array>]>([
    ['clean', clean],
    ['with a byte-order mark', `\ufeff${clean}`],
    ['in UTF-16 with tabs', iconv.encode(clean.replaceAll(',', '\t'), 'utf-16le', { addBOM: true })],
    ['in UTF-16 without a mark', iconv.encode(clean, 'utf-16be')],
    ['in Windows-1252', iconv.encode(clean, 'windows-1252')],
    ['with accents as separate characters', clean.normalize('NFD')],
    ['with mixed line ends, and none at the end', `${header}\r\n${first}\r${second}`],
    ['with empty rows', `\n${header}\n,,,\n${first}\n   \n${second}\n\n,,,\n`],
    ['with a title and details above', `Price list\nPrice,in euros\n\n${clean}`],
    ['with group names above', `Person,,Other,\n${clean}`],
    ['with its header repeated', `${header}\n${first}\n${header}\n${second}\n`],
    ['with a line that names the delimiter', `sep=;\n${clean.replaceAll(',', ';')}`],
    ['in a code fence', `\`\`\`csv\n${clean}\`\`\`\n`],
    ['with labels as headers', clean.replace(header, ' Full Name ,POST_CODE,Price (EUR),Born')],
    ['with spaces and quotes', clean.replace(/[^,\n]+/g, ' "$&" ')],
    ['with a delimiter at the end of each row', clean.replaceAll('\n', ',\n')],
    [
      'as a German spreadsheet saves it',
      `${header.replaceAll(',', ';')}\r\nBlåbær Ås;00150;1.234,5;25.03.2024\r\nAnn;99999;2,125;03.04.2023\r\n`,
    ],
    [
      'as an American spreadsheet saves it',
      `${header}\r\nBlåbær Ås,00150,"$1,234.50",3/25/2024\r\nAnn,99999,$2.125,4/3/2023\r\n`,
    ],
    ['as a JSON array', JSON.stringify(expected, null, 2)],
    ['as JSON in a code fence', `\`\`\`json\n// Prices\n${JSON.stringify(expected, null, 2)}\n\`\`\`\n`],
    ['as JSON lines', `\ufeff${lines.join('\r\n\r\n')}`],
    [
      'as indented JSON documents',
      expected.map((document) => JSON.stringify(document, null, '\t')).join('\n'),
    ],
    ['as JSON in UTF-16', iconv.encode(JSON.stringify(expected), 'utf-16le', { addBOM: true })],
    ['as a workbook', workbookOf({ People: sheet() })],
    ['as a workbook that counts from 1904', workbookOf({ People: sheet(1462) }, { from1904: true })],
    [
      'as a workbook with notes first',
      workbookOf({ Notes: [['Read me']], People: [['Title'], [], ...sheet()] }),
    ],
    [
      'as a workbook with a hidden copy',
      workbookOf({ Old: sheet().slice(0, 2), People: sheet() }, { hidden: 'Old' }),
    ],
  ])('%s', async (_name, content) => {
    expect(await read(await content)).toMatchObject({ documents: expected, failures: [] })
  })
})

describe('a code page', () => {
  const fileOf = (names: string[], page: string) =>
    iconv.encode(['fullName', ...names].join('\n'), page as iconv.Encoding)
  const namesIn = async (file: Buffer, options?: ImportOptions) =>
    (await read(file, options)).documents.map(({ fullName }) => fullName)

  test.each([
    [
      'windows-1252',
      [
        'José Muñoz',
        'Jürgen Weiß',
        'Søren Kjær',
        'Hélène Lefèvre',
        'João Gonçalves',
        '“Quoted” – 5 €, 20 °C',
      ],
    ],
    [
      'windows-1251',
      ['Иван Петров', 'Мария Соколова', 'Алексей Новиков', 'Наталья Морозова', 'Сергей Волков'],
    ],
    [
      'shift_jis',
      ['山田 太郎', '佐藤 はなこ', 'すずき いちろう', 'タナカ ケンジ', 'これはテストのデータです'],
    ],
  ])('is found from enough text: %s', async (page, names) => {
    expect(await namesIn(fileOf(names, page))).toEqual(names)
  })

  test.each([
    ['windows-1250', 'Dvořák'],
    ['windows-1250', 'Łódź'],
    ['windows-1250', 'Wałęsa'],
    ['windows-1254', 'Yılmaz'],
    ['windows-1251', 'да'],
    ['gb18030', '北京'],
    ['macintosh', 'Müller Café'],
  ])('is asked for when the text is short: %s %s', async (page, name) => {
    const refusal = await read(fileOf([name], page)).catch((error) => error)
    const right = refusal.questions[0].choices.find(({ label }: { label: string }) => label === name)
    expect(await namesIn(fileOf([name], page), { encoding: right.value })).toEqual([name])
  })
})

describe('what a file leaves open is refused by name, and settled by an option', () => {
  test.each<[string | Promise<Uint8Array>, string, ImportOptions, object]>([
    ['born\n03/04/2026', '"03/04/2026" in row 2.*dateOrder', { dateOrder: 'dmy' }, { born: '2026-04-03' }],
    [
      'born\n13/04/2026\n04/13/2026',
      'both "13/04/2026" in row 2 and "04/13/2026" in row 3',
      { dateOrder: 'mdy' },
      { born: '2026-04-13' },
    ],
    ['born\n31/01/26', 'century', { century: '1900' }, { born: '1926-01-31' }],
    ['price;born\n1.234;', '"1.234" in row 2.*decimal', { decimal: 'comma' }, { price: 1234 }],
    ['price,born\n"1,234",', '"1,234" in row 2.*decimal', { decimal: 'point' }, { price: 1234 }],
    ['price,colour\n1,red', '"colour" matches no field', { ignoreUnknown: true }, { price: 1 }],
    [
      'price,price\n1,2',
      '"price \\(2\\)" matches no field',
      { columns: { price: null, 'price (2)': 'price' } },
      { price: 2 },
    ],
    [
      workbookOf({ May: [['price'], [5]], June: [['price'], [6]] }),
      'sheet=May or sheet=June',
      { sheet: 'June' },
      { price: 6 },
    ],
  ])('%s', async (content, message, options, document) => {
    await expect(read(await content)).rejects.toThrow(new RegExp(message))
    expect((await read(await content, options)).documents).toEqual([document])
  })
})

test.each<[string | Promise<Uint8Array>, string]>([
  [`${clean}Bo,1,2,,extra`, 'Row 4: has a value in column E'],
  [`${clean}(2 rows)`, 'Row 4: has one cell'],
  [`${clean}Total,,1236.625,`, 'Row 4: looks like a row of totals'],
  [`${clean}\n"Two\nlines",1,"12,5",`, 'Row 5: price: "12,5" is not a number with a decimal point'],
  [`${lines.join('\n')}\n{"price": 1,}`, 'Row 3: is not valid JSON'],
  [`[${lines.join(',')},7]`, 'Row 3: is not a JSON object'],
  [
    workbookOf({ People: [...sheet(), ['Bo', undefined, { xml: 't="e"><v>#N/A</v>' }]] }),
    'Row 4: price: "#N/A" is a formula',
  ],
])('a bad row is named, and the others are read: %#', async (content, message) => {
  expect(await read(await content)).toMatchObject({
    documents: expected,
    failures: [expect.stringContaining(message)],
  })
})

test.each<[string | Uint8Array | Promise<Uint8Array>, string]>([
  ['', 'The file is empty'],
  [`price${','.repeat(50_000)}`, 'more than 2000 columns'],
  [`${clean}"Bo,1,2,\nCy,1,2,`, 'Row 4 opens a quote that is never closed'],
  [
    Buffer.concat([Buffer.from(clean), iconv.encode('René,1,2,', 'latin1')]),
    'line 4 holds a character in another encoding',
  ],
  [`[${lines[0]},{"price": `, 'breaks off at item 2'],
  [Buffer.from('d0cf11e0a1b11ae1', 'hex'), 'old XLS workbook'],
  [zipOf({ 'notes.txt': 'hello' }), 'not an XLSX workbook'],
  [workbookOf({ People: sheet() }).then((bytes) => bytes.subarray(0, 300)), 'damaged or incomplete'],
  [workbookOf({ People: [...sheet(), [{ xml: '></c></row><row r="1"><c>' }]] }), 'is out of order'],
])('an unreadable file is refused with its cause: %#', async (content, message) => {
  await expect(read(await content)).rejects.toThrow(message)
})

describe('the size limit', () => {
  const padded = () => workbookOf({ People: [...sheet(), ['x'.repeat(200_000)]] })

  test('holds for a file', async () => {
    await expect(readDocuments(clean, shape, {}, 50)).rejects.toMatchObject({ status: 413 })
  })

  test('holds for what a workbook unpacks to', async () => {
    await expect(readDocuments(await padded(), shape, {}, 100_000)).rejects.toThrow('unpacks to more than')
  })

  test('holds when a workbook understates its size', async () => {
    const bytes = await padded()
    const unpackedSizeAt = bytes.lastIndexOf('xl/strings.xml') - 46 + 24
    bytes.writeUInt32LE(100, unpackedSizeAt)
    await expect(readDocuments(bytes, shape, {}, 100_000)).rejects.toThrow('too many bytes')
  })
})
