import { readdir, readFile } from 'node:fs/promises'
import { extname, join, sep } from 'node:path'
import { promisify } from 'node:util'
import { gzip } from 'node:zlib'
import { targetOf } from '../base-path.ts'
import { acceptsGzip, type PageHandler } from './forward.ts'

interface StaticFile {
  path: string
  type: string
  plain?: Promise<Buffer>
  gzipped?: Promise<Buffer>
}

/** Compressed already. */
const FONT = 'font/woff2'
const STYLES = 'text/css; charset=utf-8'
const types = new Map([
  ['.js', 'text/javascript; charset=utf-8'],
  ['.css', STYLES],
  ['.woff2', FONT],
])
const headers = {
  'cache-control': 'public, max-age=31536000, immutable',
  vary: 'accept-encoding',
  'x-content-type-options': 'nosniff',
}

/** `Link` values for what every page needs before it can be drawn: the styles, and the font's Latin letters. */
export async function preloadsIn(folder: string, basePath: string): Promise<string[]> {
  const [styles, media] = await Promise.all([readdir(join(folder, 'css')), readdir(join(folder, 'media'))])
  const fonts = media.filter((name) => name.startsWith('inter-latin-wght'))
  return [
    ...styles.map((name) => `<${basePath}/_next/static/css/${name}>; rel=preload; as=style`),
    ...fonts.map((name) => `<${basePath}/_next/static/media/${name}>; rel=preload; as=font; crossorigin`),
  ]
}

/** Styles name their fonts from where they themselves are, which holds under any base path. */
async function read({ path, type }: StaticFile): Promise<Buffer> {
  const bytes = await readFile(path)
  return type === STYLES ? Buffer.from(String(bytes).replaceAll('url(/_next/static/', 'url(../')) : bytes
}

/**
 * Serves the scripts, styles and fonts in a build's `static` folder, each read and compressed once. Next.js
 * would do so for every visitor. All other requests go to `rest`.
 */
export async function withStaticFiles(folder: string, rest: PageHandler): Promise<PageHandler> {
  const files = new Map<string, StaticFile>()
  for (const name of await readdir(folder, { recursive: true })) {
    const type = types.get(extname(name))
    const url = `/_next/static/${name.split(sep).map(encodeURIComponent).join('/')}`
    if (type) files.set(url, { path: join(folder, name), type })
  }
  return async (request, visit) => {
    const file = request.method === 'GET' ? files.get(targetOf(request)) : undefined
    if (!file) return rest(request, visit)
    const isGzipped = file.type !== FONT && acceptsGzip(request)
    const own = { 'content-type': file.type, ...(isGzipped && { 'content-encoding': 'gzip' }) }
    const bytes = isGzipped
      ? (file.gzipped ??= read(file).then(promisify(gzip)))
      : (file.plain ??= read(file))
    const body = await bytes.catch(() => undefined)
    if (!body) return rest(request, visit)
    return new Response(body as BodyInit, {
      headers: { ...headers, ...own, 'content-length': String(body.length) },
    })
  }
}
