import { Semaphore } from 'async-mutex'
import type { Sharp } from 'sharp'
import { Refusal } from '../../errors.ts'
import type { Limits } from '../limits.ts'
import { isMeasurable } from './media-types.ts'
import { withTemporaryFile } from './temporary-file.ts'

/** A very tall picture is made narrower than was asked. */
const MOST_HEIGHT_BY_WIDTH = 4

/** Each holds an unpacked image, and one of the four threads that Node.js also needs for files and passwords. */
const makers = new Semaphore(2)

const damaged = (cause?: unknown): Refusal =>
  new Refusal('unsupported_media_type', 'This image is damaged, and cannot be read.', { cause })

async function openImage(path: string): Promise<Sharp> {
  const { default: sharp } = await import('sharp')
  return sharp(path, { limitInputPixels: false, failOn: 'error' })
}

/** Reads only the image's header, so nothing is unpacked. */
export async function checkImage(path: string, type: string, { imagePixels }: Limits): Promise<void> {
  if (!isMeasurable(type)) return
  const header = await (await openImage(path)).metadata().catch(() => undefined)
  if (!header || header.format === 'svg') throw damaged()
  const { width, height } = header
  if (width * height > imagePixels)
    throw new Refusal(
      'too_large',
      `This image has ${width} × ${height} pixels, which is more than ${imagePixels.toLocaleString('en')} (limits.imagePixels).`,
    )
}

/** As WebP, upright, and without the original's metadata. Nothing is read until it is this one's turn. */
export function thumbnailOf(
  read: () => AsyncIterable<Uint8Array>,
  type: string,
  width: number,
  limits: Limits,
): Promise<Buffer> {
  return makers.runExclusive(() => withTemporaryFile(read(), (path) => resized(path, type, width, limits)))
}

async function resized(path: string, type: string, width: number, limits: Limits): Promise<Buffer> {
  await checkImage(path, type, limits)
  return (await openImage(path))
    .autoOrient()
    .resize({ width, height: width * MOST_HEIGHT_BY_WIDTH, fit: 'inside', withoutEnlargement: true })
    .webp()
    .toBuffer()
    .catch((error: unknown) => Promise.reject(damaged(error)))
}
