import { createElement, Fragment, useMemo, useState, type ReactNode } from 'react'
import type { Markup } from '@/lib/protocol/shape'
import { parse } from './markup/parse'
import { standInFor, useMayShowImage } from './pictures'

const SHOWN =
  /^(p|div|h[1-6]|[uod]l|li|d[dt]|blockquote|pre|code|table|thead|tbody|tfoot|t[rdh]|caption|figure|figcaption|b|strong|i|em|u|s|del|ins|su[bp]|mark|small)$/
const WORDLESS = /^(script|style|title|iframe|noscript|noembed|noframes|svg|xml|select|textarea)$/
const MOST_DEPTH = 100

/** Builds the page's own elements from the names of known tags. Nothing that is stored becomes markup. */
function drawn(node: Node, mayShow: (src: string) => boolean, depth = 0): ReactNode {
  if (node instanceof Text) return node.data
  const name = node.nodeName.toLowerCase()
  if (node instanceof Comment || WORDLESS.test(name)) return null
  if (depth > MOST_DEPTH) return node.textContent
  if (name === 'br' || name === 'hr') return createElement(name)
  if (node instanceof HTMLImageElement) {
    const src = node.getAttribute('src') ?? ''
    if (!mayShow(src)) return <span {...standInFor(src, node.alt)} />
    return <img src={src} alt={node.alt} referrerPolicy="no-referrer" />
  }
  const inner = /^(table|thead|tbody|tfoot|tr)$/.test(name) ? (node as Element).children : node.childNodes
  const children = [...inner].map((child) => drawn(child, mayShow, depth + 1))
  if (node instanceof HTMLAnchorElement) {
    const href = node.getAttribute('href') ?? ''
    if (/^(https?:\/\/|mailto:|tel:)/i.test(href))
      return createElement('a', { href, title: href, target: '_blank', rel: 'noreferrer' }, ...children)
  }
  if (node instanceof HTMLOListElement) return createElement('ol', { start: node.start }, ...children)
  if (node instanceof HTMLTableCellElement)
    return createElement(name, { colSpan: node.colSpan, rowSpan: node.rowSpan }, ...children)
  return createElement(SHOWN.test(name) ? name : Fragment, null, ...children)
}

/** Stored markup, to be read. Its source is a press away, since not all of it shows. */
export default function Formatted({ source, markup }: { source: string; markup: Markup }): ReactNode {
  const mayShow = useMayShowImage()
  const [isSource, setSource] = useState(false)
  const root = useMemo(() => parse(source, markup), [source, markup])
  return (
    <div data-rich-text className="flow-root py-0.5">
      <button
        type="button"
        aria-pressed={isSource}
        className="float-right ml-3 h-6 rounded px-1 text-xs text-muted hover:text-ink aria-pressed:font-medium aria-pressed:text-ink"
        onClick={() => setSource(!isSource)}
      >
        Source
      </button>
      {isSource ? (
        <div className="font-mono text-xs/5 whitespace-pre-wrap">{source}</div>
      ) : (
        <div className="rich-text whitespace-normal">{drawn(root, mayShow)}</div>
      )}
    </div>
  )
}
