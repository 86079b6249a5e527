import { Readable } from 'node:stream'
import { finished } from 'node:stream/promises'
import iconv from 'iconv-lite'
import { SaxesParser } from 'saxes'
import yauzl from 'yauzl'
import { messageOf, Refusal } from '../../fields/refusal.ts'
import { markedEncoding } from './encoding.ts'
import { ROW_BYTES, tooLarge, unreadable } from './source.ts'

const MOST_PARTS = 10_000
const DEEPEST = 100

/** Names come without their namespace prefix. */
export interface XmlVisitor {
  open?(name: string, attributes: Record<string, string>): void
  text?(text: string): void
  close?(name: string): void
}

/** The zip file around a workbook. */
export interface Archive {
  has(part: string): boolean
  /** Walks one part's XML, handing on after each piece what the visitor has put in `gathered`. */
  walk<Item>(part: string, visitor: XmlVisitor, gathered: Item[]): AsyncIterable<Item[]>
  read(part: string, visitor: XmlVisitor): Promise<void>
  close(): void
}

/** Refuses by the sizes that the archive declares, before unpacking. The unzipper holds it to them. */
export async function openArchive(path: string, limit: number): Promise<Archive> {
  const zip = await yauzl.openPromise(path, { autoClose: false }).catch((error: unknown) => {
    throw damaged(error)
  })
  const parts = new Map<string, yauzl.Entry>()
  try {
    if (zip.entryCount > MOST_PARTS) throw unreadable(`The workbook has more than ${MOST_PARTS} parts.`)
    let unpacked = 0
    for await (const entry of zip.eachEntry()) {
      unpacked += entry.uncompressedSize
      if (unpacked > limit) throw tooLarge('The workbook unpacks to more than', limit)
      parts.set(entry.fileName.toLowerCase(), entry)
    }
  } catch (error) {
    zip.close()
    throw damaged(error)
  }

  async function* walk<Item>(part: string, visitor: XmlVisitor, gathered: Item[]): AsyncIterable<Item[]> {
    const entry = parts.get(part.toLowerCase())
    if (!entry) throw damaged(new Error(`${part} is missing`))
    try {
      yield* walkXml(await zip.openReadStreamPromise(entry), visitor, gathered)
    } catch (error) {
      throw damaged(error)
    }
  }
  return {
    has: (part) => parts.has(part.toLowerCase()),
    walk,
    async read(part, visitor) {
      await finished(Readable.from(walk(part, visitor, [])).resume())
    },
    close: () => zip.close(),
  }
}

async function* walkXml<Item>(
  stream: AsyncIterable<Buffer>,
  visitor: XmlVisitor,
  gathered: Item[],
): AsyncIterable<Item[]> {
  const local = (name: string): string => name.slice(name.indexOf(':') + 1)
  const parser = new SaxesParser({ position: false })
  let depth = 0
  let sinceTag = 0
  parser.on('opentag', ({ name, attributes }) => {
    if (++depth > DEEPEST) throw new Error('its XML nests too deeply')
    sinceTag = 0
    visitor.open?.(local(name), attributes as Record<string, string>)
  })
  parser.on('closetag', ({ name }) => {
    depth--
    visitor.close?.(local(name))
  })
  parser.on('text', (text) => visitor.text?.(text))
  parser.on('cdata', (text) => visitor.text?.(text))
  let decoder: ReturnType<typeof iconv.getDecoder> | undefined
  for await (const bytes of stream) {
    decoder ??= iconv.getDecoder((markedEncoding(bytes) ?? 'utf-8') as iconv.Encoding)
    if ((sinceTag += bytes.length) > ROW_BYTES) throw new Error('one of its cells is too long')
    parser.write(decoder.write(bytes))
    yield gathered.splice(0)
  }
  parser.close()
}

function damaged(error: unknown): Refusal {
  return error instanceof Refusal
    ? error
    : unreadable(`The workbook is damaged or incomplete: ${messageOf(error)}`, error)
}
