import { DOMParser, type Node, type Schema } from '@tiptap/pm/model'
import { lineEndOf, withLineEndsAs } from '@/components/fields/line-ends'
import type { Markup } from '@/lib/protocol/shape'
import { lossesBetween, meaningOf } from './meaning'
import { parse } from './parse'
import { writeHtml } from './write-html'
import { writeMarkdown } from './write-markdown'

/** Some readers of Markdown break the line where its source does, so the editor keeps those places. */
function markSoftBreaks(root: DocumentFragment): void {
  for (const element of root.querySelectorAll('p, li, h1, h2, a, em, strong, del'))
    for (const node of Array.from(element.childNodes)) {
      if (!(node instanceof Text)) continue
      const isBlock = (other: ChildNode | null): boolean =>
        /^(p|ul|ol|pre|blockquote|table|hr|h\d)$/i.test(other?.nodeName ?? '')
      if (isBlock(node.previousSibling) && !node.data.trim()) continue
      const [first = '', ...lines] = (isBlock(node.nextSibling) ? node.data.trimEnd() : node.data).split('\n')
      const broken = lines.flatMap((line) => {
        const lineBreak = root.ownerDocument.createElement('br')
        lineBreak.dataset.soft = ''
        return [lineBreak, line]
      })
      node.replaceWith(first, ...broken)
    }
}

/** The editor's document for some markup. */
export function read(source: string, markup: Markup, schema: Schema): Node {
  const root = parse(source, markup)
  if (markup === 'markdown') {
    markSoftBreaks(root)
    for (const code of root.querySelectorAll('pre > code')) code.textContent = code.textContent.slice(0, -1)
  }
  return DOMParser.fromSchema(schema).parse(root)
}

function isEmpty(node: Node): boolean {
  if (node.isText) return !node.textContent.trim()
  return node.isLeaf ? node.type.name === 'hardBreak' : node.children.every(isEmpty)
}

/** Markup for the editor's document, in the manner of what is `stored`. */
export function write(doc: Node, markup: Markup, stored: string): string {
  if (isEmpty(doc)) return ''
  const written = (markup === 'html' ? writeHtml : writeMarkdown)(doc, stored)
  return withLineEndsAs(lineEndOf(stored) ?? '\n', written)
}

/** What an edit anywhere in this markup would drop or alter. */
export function lossesOf(source: string, markup: Markup, schema: Schema): string[] {
  try {
    const doc = read(source, markup, schema)
    const before = meaningOf(source, markup)
    // Such as the `<p><br></p>` that another editor leaves when it is emptied.
    const written = isEmpty(doc) && markup === 'html' ? writeHtml(doc, source) : write(doc, markup, source)
    return lossesBetween(before, meaningOf(written, markup))
  } catch (error) {
    if (error instanceof RangeError) return ['its deep nesting']
    throw error
  }
}
