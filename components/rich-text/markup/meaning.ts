import type { Markup } from '@/lib/protocol/shape'
import { htmlOf, inertTemplate, markdownReader } from './parse'

/** What some markup says, without the differences that no reader would notice. */
export interface Meaning {
  /** Its blocks and characters in order, each character with the formats on it. */
  outline: string
  /** What it uses: each thing as it is written, with a name that a person can be told. */
  features: Map<string, string>
}

const synonyms: Record<string, string> = { b: 'strong', i: 'em', strike: 's' }
const FORMATS = new Set(['a', 'code', 'del', 'em', 's', 'span', 'strong', 'u'])
const attributeNames: Record<string, string> = { class: 'classes', style: 'styles' }
const impliedAttributes = new Set(['colspan=1', 'rowspan=1', 'start=1', 'class=', 'style=', 'title='])
/** Another program reads these before any browser does, so each of their characters counts. */
const TEMPLATE_TAG =
  /\{\{[^]{0,500}?\}\}|\{%[^]{0,500}?%\}|<[%?][^]{0,500}?[%?]>|\$\{[^]{0,500}?\}|\$\$[^]{1,500}?\$\$|\\\(.{1,500}?\\\)/g
const FRONT_MATTER = /^\uFEFF?(---|\+\+\+)\n\S[^]*?\n\1$/m
const FOOTNOTE = /(?<!\\)\[\^[^\]\s]+\](?::.*(?:\n+ {2,}.*)*)?/g

const [SPACE, BOUNDARY] = [' ', '¶']

function outlineOf(root: DocumentFragment, features: Meaning['features']): string {
  const parts = [BOUNDARY]
  let isLineStart = true

  function endLine(part: string): void {
    if (parts.at(-1) === SPACE) parts.pop()
    if (part !== BOUNDARY || parts.at(-1) !== BOUNDARY) parts.push(part)
    isLineStart = true
  }

  function add(content: string, formats: string[]): void {
    parts.push(JSON.stringify([content, ...formats]))
    isLineStart = false
  }

  function visit(node: Node, formats: string[], isPreformatted: boolean): void {
    if (node instanceof Comment) features.set(`<!--${node.data}`, 'comments')
    if (node instanceof Text)
      for (const character of node.data) {
        if (isPreformatted || !' \t\n\f'.includes(character)) add(character, formats)
        else if (!isLineStart && parts.at(-1) !== SPACE) parts.push(SPACE)
      }
    if (!(node instanceof Element)) return

    const name = synonyms[node.localName] ?? node.localName
    const attributes = [...node.attributes].flatMap(({ name: key, value }) => {
      if (impliedAttributes.has(`${key}=${value}`)) return []
      features.set(`${name} ${key}=${value}`, attributeNames[key] ?? `“${key}” attributes`)
      return `${key}=${value}`
    })
    const tag = JSON.stringify([name, ...attributes.sort()])
    const enter = (inner = formats): void =>
      node.childNodes.forEach((child) => visit(child, inner, isPreformatted || name === 'pre'))
    const isBare = attributes.length === 0
    if (isBare && (name === 'span' || (name === 'code' && isPreformatted))) return enter()
    if (name !== 'p') features.set(name, `<${name}> tags`)

    if (FORMATS.has(name)) enter([...new Set([...formats, tag])].sort())
    else if (name === 'img') add(tag, formats)
    else if (name === 'br') endLine(tag)
    else {
      // Words mean the same with or without a plain paragraph around them.
      const edges = isBare && name === 'p' ? [] : [`<${tag}`]
      ;[BOUNDARY, ...edges, BOUNDARY].forEach(endLine)
      enter()
      ;[BOUNDARY, ...edges.map(() => '>'), BOUNDARY].forEach(endLine)
    }
  }

  root.childNodes.forEach((node) => visit(node, [], false))
  endLine(BOUNDARY)
  return parts.join('')
}

/** What HTML holds for readers other than a browser, which leaves it out of its tree. */
function noteHtml(source: string, root: DocumentFragment, features: Meaning['features']): void {
  for (const [, name = ''] of source.matchAll(/<(html|head|body|!doctype)\b/gi))
    features.set(name, `<${name.toLowerCase()}> tags`)
  if (/<[a-z]/i.test(source.slice(source.lastIndexOf('>') + 1))) features.set('<', 'an unfinished tag')
  for (const node of root.childNodes) {
    if (!(node instanceof Text)) continue
    // WordPress and others turn these into paragraphs when they show the text.
    if (node.data.trim().includes('\n') || (node.data.includes('\n\n') && isBesideWords(node)))
      features.set('loose lines', 'line breaks outside paragraphs')
    if (node.data.match(TEMPLATE_TAG) && root.querySelector('p, ul, ol, table, h1, h2, h3, h4'))
      features.set('loose template tags', 'template tags between paragraphs')
  }
}

function isBesideWords(text: Text): boolean {
  const isInline = (node: Node | null): boolean =>
    /^(a|b|i|u|em|img|span|strong)$/i.test(node?.nodeName ?? '')
  return isInline(text.previousSibling) || isInline(text.nextSibling)
}

/** What Markdown holds that does not show in the HTML made from it. */
function noteMarkdown(source: string, features: Meaning['features']): void {
  const frontMatter = FRONT_MATTER.exec(source)
  if (frontMatter?.index === 0) features.set(frontMatter[0], 'front matter')
  for (const [footnote] of source.matchAll(FOOTNOTE)) features.set(footnote, 'footnotes')
  void markdownReader.walkTokens(markdownReader.lexer(source), (token) => {
    const { type, raw } = token
    if (type === 'code' && token.lang?.includes(' ')) features.set(token.lang, 'options of code blocks')
    if (type === 'html') features.set(`raw ${raw}`, raw.startsWith('<!--') ? 'comments' : 'raw HTML')
    if (type === 'def') features.set(raw, raw.startsWith('[^') ? 'footnotes' : 'reference links')
    if (type === 'checkbox') features.set(raw, 'check boxes')
  })
}

export function meaningOf(text: string, markup: Markup): Meaning {
  const source = text.replaceAll(/\r\n?/g, '\n')
  const root = inertTemplate(htmlOf(source, markup)).content
  const features: Meaning['features'] = new Map()
  for (const [tag] of source.matchAll(TEMPLATE_TAG)) features.set(tag, 'template tags')
  if (markup === 'html') noteHtml(source, root, features)
  else noteMarkdown(source, features)
  // Nobody wrote the tags that Markdown turns into, so they are not named.
  return { outline: outlineOf(root, markup === 'html' ? features : new Map()), features }
}

/** Names what `before` has and `after` has not. Empty when they mean the same. */
export function lossesBetween(before: Meaning, after: Meaning): string[] {
  const lost = [...before.features].flatMap(([feature, name]) => (after.features.has(feature) ? [] : name))
  if (lost.length > 0) return [...new Set(lost)]
  // Text that was escaped must not come back as a template tag or a footnote.
  const isNew = ([feature, name]: [string, string]): boolean =>
    /^(template tags|footnotes)$/.test(name) && !before.features.has(feature)
  if ([...after.features].some(isNew)) return ['escaped characters']
  return before.outline === after.outline ? [] : ['some of its structure']
}
