import type { Mark, Node } from '@tiptap/pm/model'
import type { BlockContent, Heading, List, PhrasingContent, Table } from 'mdast'
import { gfmStrikethroughToMarkdown } from 'mdast-util-gfm-strikethrough'
import { gfmTableToMarkdown } from 'mdast-util-gfm-table'
import { defaultHandlers, toMarkdown, type Handle } from 'mdast-util-to-markdown'
import { htmlOf, markdownReader } from './parse'

interface Run {
  content: PhrasingContent
  marks: readonly Mark[]
}

const formats = { bold: 'strong', italic: 'emphasis', strike: 'delete' } as const
const isBlank = ({ content }: Run): boolean =>
  content.type === 'break' || (content.type === 'text' && !content.value.trim())

function runsOf({ type, attrs, text = '', marks: all }: Node): Run[] {
  const marks = all.filter((mark) => mark.type.name !== 'code')
  if (type.name === 'image')
    return [{ content: { type: 'image', url: attrs.src, alt: attrs.alt, title: attrs.title }, marks }]
  if (type.name === 'hardBreak')
    return [{ content: attrs.isSoft ? { type: 'text', value: '\n' } : { type: 'break' }, marks }]
  if (marks.length < all.length) return [{ content: { type: 'inlineCode', value: text }, marks }]
  const start = text.length - text.trimStart().length
  const end = Math.max(start, text.trimEnd().length)
  const values = [text.slice(0, start), text.slice(start, end), text.slice(end)]
  return values.filter(Boolean).map((value) => ({ content: { type: 'text', value }, marks }))
}

/** Nests marks, the longest outermost. Markdown's cannot begin or end with a space. */
function nested(runs: Run[]): PhrasingContent[] {
  const result: PhrasingContent[] = []
  for (let start = 0, run = runs[0]; run; run = runs[start]) {
    const reaches = (isBlank(run) ? [] : run.marks).map((mark) => {
      let end = start
      for (let at = start, next = runs[at]; next && mark.isInSet(next.marks); next = runs[++at])
        if (!isBlank(next)) end = at + 1
      return { mark, end }
    })
    const { mark, end = start + 1 } = reaches.toSorted((one, other) => other.end - one.end)[0] ?? {}
    const last = result.at(-1)
    if (mark) {
      const inner = runs.slice(start, end).map((one) => ({ ...one, marks: mark.removeFromSet(one.marks) }))
      const [children, type] = [nested(inner), formats[mark.type.name as keyof typeof formats]]
      const { href: url, title } = mark.attrs
      result.push(type ? { type, children } : { type: 'link', url, title, children })
    } else if (last?.type === 'text' && run.content.type === 'text') last.value += run.content.value
    else result.push({ ...run.content })
    start = end
  }
  return result
}

function phrasingOf(block: Node): PhrasingContent[] {
  const runs = block.children.flatMap(runsOf)
  const isWritten = (run: Run): boolean =>
    !isBlank(run) || ('value' in run.content && /\u00a0/.test(run.content.value))
  return nested(runs.slice(runs.findIndex(isWritten), runs.findLastIndex(isWritten) + 1))
}

function listOf({ type, attrs, children }: Node): List {
  const items = children.map(blocksIn)
  // Only a list may follow an item's words without a blank line.
  const spread = items.some((blocks) => blocks.slice(1).some((block) => block.type !== 'list'))
  return {
    type: 'list',
    ordered: type.name === 'orderedList',
    start: attrs.start,
    spread,
    children: items.map((blocks) => ({ type: 'listItem', spread, children: blocks })),
  }
}

/** A cell of Markdown holds one line. */
function lineOf(node: Node): PhrasingContent[] {
  if (node.isTextblock) return phrasingOf(node)
  const space: PhrasingContent = { type: 'text', value: ' ' }
  return node.children.flatMap((child) => [space, ...lineOf(child)]).slice(1)
}

function tableOf({ children: rows }: Node): Table {
  return {
    type: 'table',
    align: rows[0]?.children.map(({ attrs }) => attrs.align),
    children: rows.map((row) => ({
      type: 'tableRow',
      children: row.children.map((cell) => ({ type: 'tableCell', children: lineOf(cell) })),
    })),
  }
}

function blockOf(node: Node): BlockContent {
  switch (node.type.name) {
    case 'heading':
      return { type: 'heading', depth: node.attrs.level as Heading['depth'], children: phrasingOf(node) }
    case 'blockquote':
      return { type: 'blockquote', children: blocksIn(node) }
    case 'bulletList':
    case 'orderedList':
      return listOf(node)
    case 'codeBlock':
      return { type: 'code', lang: node.attrs.language, value: node.textContent }
    case 'horizontalRule':
      return { type: 'thematicBreak' }
    case 'table':
      return tableOf(node)
    default:
      return { type: 'paragraph', children: phrasingOf(node) }
  }
}

function blocksIn(node: Node): BlockContent[] {
  return node.children.map(blockOf).filter((block) => block.type !== 'paragraph' || block.children.length > 0)
}

const MOST_TRIES = 50

/** The writer escapes all that could be syntax. `[sic]` and `{{ first_name }}` should stay as they were typed. */
function withoutNeedlessEscapes(block: string): string {
  const escapes = [...block.matchAll(/\\[^]/g)].filter(([escape]) => /[[\]_*&~(<]/.test(escape))
  if (escapes.length === 0) return block
  const html = htmlOf(block, 'markdown')
  return escapes.slice(0, MOST_TRIES).reduceRight((text, { 0: [, sign], index }) => {
    // Older readers do not know `\<`, and would see a tag.
    const shorter =
      text.slice(0, index) + (sign === '<' && text[index + 2] !== ' ' ? '&lt;' : sign) + text.slice(index + 2)
    const isDefinition = /^\[[^^\]]+\]:/.test(shorter.slice(index))
    return !isDefinition && htmlOf(shorter, 'markdown') === html ? shorter : text
  }, block)
}

/** Older readers know only two spaces for a line break, which cannot stand on a line of their own. */
const lineBreak: Handle = (node, parent, state, info) => {
  const written = defaultHandlers.break(node, parent, state, info)
  return info.before.endsWith('\n') ? written : written.replace('\\', '  ')
}

export function writeMarkdown(doc: Node, stored: string): string {
  const written = toMarkdown(
    { type: 'root', children: blocksIn(doc) },
    {
      bullet: /^\* /m.test(stored) ? '*' : '-',
      rule: '-',
      // Some readers take all up to the next `>` for a tag.
      unsafe: [{ character: '<', inConstruct: 'phrasing' }],
      handlers: { break: lineBreak },
      extensions: [gfmTableToMarkdown({ tablePipeAlign: false }), gfmStrikethroughToMarkdown()],
    },
  )
  const blocks = markdownReader.lexer(written).map(({ raw }) => withoutNeedlessEscapes(raw))
  return blocks.join('').replace(/\n+$/, stored.endsWith('\n') ? '\n' : '')
}
