import { readdir, readFile } from 'node:fs/promises'
import type { IncomingMessage, RequestListener } from 'node:http'
import { extname, join, sep } from 'node:path'
import { promisify } from 'node:util'
import { gzip } from 'node:zlib'

interface StaticFile {
  path: string
  type: string
  body?: Promise<Buffer>
}

/** Compressed already. */
const FONT = 'font/woff2'
const types = new Map([
  ['.js', 'text/javascript; charset=utf-8'],
  ['.css', 'text/css; charset=utf-8'],
  ['.woff2', FONT],
])
const headers = {
  'cache-control': 'public, max-age=31536000, immutable',
  vary: 'accept-encoding',
  'x-content-type-options': 'nosniff',
}

export function acceptsGzip(incoming: IncomingMessage): boolean {
  return /\bgzip *(,|$)/.test(incoming.headers['accept-encoding'] ?? '')
}

/** `Link` values for what every page needs before it can be drawn: the styles, and the font's Latin letters. */
export async function preloadsIn(folder: string): Promise<string[]> {
  const [styles, media] = await Promise.all([readdir(join(folder, 'css')), readdir(join(folder, 'media'))])
  const fonts = media.filter((name) => name.startsWith('inter-latin-wght'))
  return [
    ...styles.map((name) => `</_next/static/css/${name}>; rel=preload; as=style`),
    ...fonts.map((name) => `</_next/static/media/${name}>; rel=preload; as=font; crossorigin`),
  ]
}

/**
 * Serves the scripts, styles and fonts in a build's `static` folder, each read and compressed once. Next.js
 * would do so for every visitor. All other requests go to `rest`.
 */
export async function withStaticFiles(folder: string, rest: RequestListener): Promise<RequestListener> {
  const files = new Map<string | undefined, StaticFile>()
  for (const name of await readdir(folder, { recursive: true })) {
    const type = types.get(extname(name))
    const url = `/_next/static/${name.split(sep).map(encodeURIComponent).join('/')}`
    if (type) files.set(url, { path: join(folder, name), type })
  }
  return (incoming, outgoing) => {
    const file = incoming.method === 'GET' ? files.get(incoming.url) : undefined
    if (!file || !acceptsGzip(incoming)) return rest(incoming, outgoing)
    const isFont = file.type === FONT
    const own = { 'content-type': file.type, ...(!isFont && { 'content-encoding': 'gzip' }) }
    file.body ??= readFile(file.path).then((bytes) => (isFont ? bytes : promisify(gzip)(bytes)))
    file.body.then(
      (body) => outgoing.writeHead(200, { ...headers, ...own, 'content-length': body.length }).end(body),
      () => rest(incoming, outgoing),
    )
  }
}
