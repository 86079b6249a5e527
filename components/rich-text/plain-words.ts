import type { Markup } from '@/lib/protocol/shape'

const BLOCK = /^(p|div|br|hr|li|h\d|t[dhr]|d[dt]|pre|blockquote|figcaption|section|img)$/i
// Each part may run to the end, so that an unclosed one is read once.
const NOT_WORDS =
  /<!--[^]*?(?:-->|$)|<(script|style|title|xml)\b[^]*?(?:<\/\1>|$)|<[/!?]?([a-z][\w:-]*)(?:="[^"<]*"|[^>])*(?:>|$)/gi

const signs = new Map(
  'amp& lt< gt> quot" apos\' nbsp\u00a0 ndash– mdash— hellip… lsquo‘ rsquo’ ldquo“ rdquo” bdquo„ laquo« raquo» bull• middot· times× deg° euro€ pound£ copy© reg® trade™ szligß oslashø aeligæ'
    .split(' ')
    .map((entry) => [entry.slice(0, -1), entry.slice(-1)]),
)
const accents = new Map(
  Object.entries({
    grave: 0x300,
    acute: 0x301,
    circ: 0x302,
    tilde: 0x303,
    uml: 0x308,
    ring: 0x30a,
    cedil: 0x327,
  }),
)

function characterOf(entity: string, name: string): string {
  const code = name.startsWith('#') && Number(name.replace('#', '0'))
  if (code && code <= 0x10ffff) return String.fromCodePoint(code)
  const accent = accents.get(name.slice(1))
  return accent ? (name[0] + String.fromCharCode(accent)).normalize() : (signs.get(name) ?? entity)
}

function withoutMarkdown(text: string): string {
  return text
    .replace(/^---\r?\n\w+:[^]*?\n---/, '')
    .replace(/^(?:```.*|~~~.*|\[[^\]\n]+\]: .*|[-=*_|: ]{3,}$|(?:[ \t>]|(?:#{1,6}|[-+*]|\d+[.)]) )+)/gm, '')
    .replace(/!?\[([^[\]]*)\](?:\([^()]*\)|\[[^[\]]*\])/g, '$1')
    .replace(/<(https?:[^<>]*)>/g, '$1')
    .replace(/\\([!-/:-@[-`{-~\r\n])/g, (_, sign: string) => `&#${sign.charCodeAt(0)};`)
    .replace(/ [*_] |[*`|]|~~|\b_+|_\b/g, (sign) => (sign.startsWith(' ') ? sign : ''))
}

/** The words of some markup, for a cell. Every table loads this, on the server too, so it uses no parser. */
export function plainWords(source: string, markup: Markup): string {
  return (markup === 'markdown' ? withoutMarkdown(source) : source)
    .replace(NOT_WORDS, (_, __, tag = '') => (BLOCK.test(tag) ? ' ' : ''))
    .replace(/&(#?\w+);/g, characterOf)
    .replace(/\s+/g, ' ')
    .trim()
}
