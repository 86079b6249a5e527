import { createHmac } from 'node:crypto'
import { thumbnailOf } from '../engine/files/images.ts'
import { servingOf } from '../engine/files/media-types.ts'
import type { OpenFile } from '../engine/files/read.ts'
import { Refusal } from '../errors.ts'
import type { RouteContext } from './context.ts'
import { failureOf } from './failure.ts'

interface Wanted {
  width?: number
  download?: boolean
}

/** A file, a part of it or its thumbnail, in a form that no browser runs. */
export async function fileReply(
  c: RouteContext,
  file: OpenFile,
  { width, download }: Wanted,
): Promise<Response> {
  if (!file.stored) {
    if (file.isVouchedFor) return c.redirect(file.info.url)
    throw new Refusal(
      'not_found',
      'This file lies on a host that is not in imageHosts. `info=true` gives its address.',
    )
  }
  const { runtime } = c.env
  const { info, stored } = file
  const { size } = stored
  const version = JSON.stringify([c.req.path, c.req.query('value'), info.name, size, stored.version, width])
  const etag = `"${createHmac('sha256', runtime.store.secret).update(version).digest('base64url').slice(0, 27)}"`
  const common = {
    etag,
    // A browser keeps it, and asks each time whether it still may.
    'cache-control': 'private, no-cache',
    'content-security-policy': "default-src 'none'; media-src 'self'; frame-ancestors 'none'; sandbox",
    'cross-origin-resource-policy': 'same-origin',
  }
  if (c.req.header('if-none-match')?.includes(etag)) return c.body(null, 304, common)

  if (width !== undefined) {
    if (!info.isImage) throw new Refusal('unsupported_media_type', `There is no thumbnail of ${info.type}.`)
    const thumbnail = await thumbnailOf(() => stored.read(0, size), info.type, width, runtime.limits)
    return c.body(new Uint8Array(thumbnail), 200, { ...common, 'content-type': 'image/webp' })
  }

  const range = (c.req.header('if-range') ?? etag) === etag ? rangeOf(c.req.header('range'), size) : undefined
  const [start, end] = range ?? [0, size]
  if (range && start >= end) return c.body(null, 416, { 'content-range': `bytes */${size}` })
  const { contentType, isInline } = servingOf(info.type)
  const body = size === 0 ? '' : streamOf(c, () => stored.read(start, end))
  return c.body(body, range ? 206 : 200, {
    ...common,
    'content-type': contentType,
    'content-length': String(end - start),
    'content-disposition': dispositionOf(isInline && !download ? 'inline' : 'attachment', info.name),
    'accept-ranges': 'bytes',
    ...(range && { 'content-range': `bytes ${start}-${end - 1}/${size}` }),
  })
}

/** From the start up to the end. A header that asks for several ranges, or makes no sense, gets the whole file. */
function rangeOf(header: string | undefined, size: number): [start: number, end: number] | undefined {
  const [, first, last] = /^bytes=(\d*)-(\d*)$/.exec(header ?? '') ?? []
  if (!first) return last ? [Math.max(0, size - Number(last)), size] : undefined
  if (!last) return [Number(first), size]
  return Number(last) < Number(first) ? undefined : [Number(first), Math.min(Number(last) + 1, size)]
}

function dispositionOf(kind: string, name: string): string {
  const encoded = encodeURIComponent(name).replace(/['()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16)}`)
  return `${kind}; filename="${name.replace(/[^\w .()-]/g, '_')}"; filename*=UTF-8''${encoded}`
}

/** Opens nothing until it is read, which the reply to a HEAD never is. */
function streamOf(c: RouteContext, open: () => AsyncIterable<Uint8Array>): ReadableStream<Uint8Array> {
  let pieces: AsyncIterator<Uint8Array> | undefined
  return new ReadableStream(
    {
      async pull(stream) {
        const piece = await (pieces ??= open()[Symbol.asyncIterator]()).next().catch((error: unknown) => {
          failureOf(error, c.env)
          throw error
        })
        if (piece.done) stream.close()
        else stream.enqueue(piece.value)
      },
      cancel: async () => void (await pieces?.return?.()),
    },
    { highWaterMark: 0 },
  )
}
