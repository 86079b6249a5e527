import { readdir, readFile } from 'node:fs/promises'
import type { RequestListener } from 'node:http'
import { extname, join, sep } from 'node:path'
import { promisify } from 'node:util'
import { gzip } from 'node:zlib'

interface StaticFile {
  path: string
  type: string
  gzipped?: Promise<Buffer>
}

const types = new Map([
  ['.js', 'text/javascript; charset=utf-8'],
  ['.css', 'text/css; charset=utf-8'],
])
const headers = {
  'cache-control': 'public, max-age=31536000, immutable',
  'content-encoding': 'gzip',
  vary: 'accept-encoding',
  'x-content-type-options': 'nosniff',
}

/**
 * Serves the scripts and styles in a build's `static` folder, each compressed once. Next.js would compress
 * them again for every visitor. All other requests go to `rest`.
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
    if (!file || !/\bgzip *(,|$)/.test(incoming.headers['accept-encoding'] ?? ''))
      return rest(incoming, outgoing)
    file.gzipped ??= readFile(file.path).then((bytes) => promisify(gzip)(bytes))
    file.gzipped.then(
      (body) =>
        outgoing
          .writeHead(200, { ...headers, 'content-type': file.type, 'content-length': body.length })
          .end(body),
      () => rest(incoming, outgoing),
    )
  }
}
