import type { Archive, XmlVisitor } from './xlsx-archive.ts'

/** The text of a workbook's cells, by number. */
export type SharedStrings = (index: number) => string | undefined

const PAGE = 1024

/** Writes what XML cannot hold, or would change, as `_x000D_`. */
export function escapeText(text: string): string {
  return text.replace(
    /[&<>]|_(?=x[0-9a-fA-F]{4})|[^\t\n -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu,
    (character) => {
      const entity = { '&': '&amp;', '<': '&lt;', '>': '&gt;' }[character]
      return entity ?? `_x${character.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}_`
    },
  )
}

export function unescapeText(text: string): string {
  if (!text.includes('_x')) return text
  return text.replace(/_x([0-9a-fA-F]{4})_/g, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)))
}

/** Gathers the text of `<t>` and `<v>` elements, leaving out the reading aids of Japanese text. */
export function textGatherer(): Required<XmlVisitor> & { take(): string } {
  let gathered = ''
  let isInText = false
  let isInReadingAid = false
  return {
    open(name) {
      isInReadingAid ||= name === 'rPh'
      isInText = (name === 't' || name === 'v') && !isInReadingAid
    },
    text(text) {
      if (isInText) gathered += text
    },
    close(name) {
      isInText = false
      if (name === 'rPh') isInReadingAid = false
    },
    take() {
      const text = gathered
      gathered = ''
      return text
    },
  }
}

/** Cells point into this list in any order, so it is held whole: packed, at about the size of its text. */
export async function readSharedStrings(archive: Archive, part: string | undefined): Promise<SharedStrings> {
  const pages: { text: string; ends: Uint32Array }[] = []
  let strings: string[] = []
  const pack = (): void => {
    let end = 0
    pages.push({ text: strings.join(''), ends: Uint32Array.from(strings, ({ length }) => (end += length)) })
    strings = []
  }
  const gatherer = textGatherer()
  if (part) {
    await archive.read(part, {
      ...gatherer,
      close(name) {
        gatherer.close(name)
        if (name === 'si' && strings.push(gatherer.take()) === PAGE) pack()
      },
    })
  }
  pack()
  return (index) => {
    const page = pages[Math.floor(index / PAGE)]
    const end = page?.ends[index % PAGE]
    return end === undefined ? undefined : page?.text.slice(page.ends[(index % PAGE) - 1] ?? 0, end)
  }
}
