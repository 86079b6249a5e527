import { extname } from 'node:path'
import type { FileRule } from '../../protocol/files.ts'

export const HEAD_BYTES = 4100
const UNKNOWN = 'application/octet-stream'

export interface MediaType {
  mime: string
  ext: string
}

/** Where the content allows several types, the name chooses among them. */
const byName: Record<string, Record<string, string>> = {
  'text/plain': {
    csv: 'text/csv',
    tsv: 'text/tab-separated-values',
    md: 'text/markdown',
    json: 'application/json',
  },
  'application/x-cfb': {
    doc: 'application/msword',
    xls: 'application/vnd.ms-excel',
    ppt: 'application/vnd.ms-powerpoint',
  },
}

/** By the first bytes, or by the whole file where it has a `path`. */
export async function mediaTypeOf(head: Buffer, name: string, path?: string): Promise<MediaType> {
  const { fileTypeFromBuffer, fileTypeFromFile } = await import('file-type')
  const signed = await (path ? fileTypeFromFile(path) : fileTypeFromBuffer(head)).catch(() => undefined)
  const isText = head.every((byte) => byte >= 0x20 || (byte >= 0x09 && byte <= 0x0d) || byte === 0x1b)
  // A text that begins with "BM" or "GIF" is no picture, while a PDF can be all text.
  const isSignedText = signed && /^text\/|\/(pdf|rtf|postscript|eps)$/.test(signed.mime)
  const found =
    isText && !isSignedText ? typeOfText(head.toString()) : (signed ?? { mime: UNKNOWN, ext: 'bin' })
  const ext = extname(name).slice(1).toLowerCase()
  const named = Object.entries(byName[found.mime] ?? {}).find(([one]) => one === ext)
  if (named) return { mime: named[1], ext }
  // An animated PNG is a PNG to whoever asks for one.
  return found.mime === 'image/apng' ? { mime: 'image/png', ext: 'png' } : found
}

function typeOfText(text: string): MediaType {
  if (!/^\s*<[!?a-z]/i.test(text)) return { mime: 'text/plain', ext: 'txt' }
  if (/<svg[\s>]/i.test(text) && !/<html[\s>]/i.test(text)) return { mime: 'image/svg+xml', ext: 'svg' }
  return /^\s*<\?xml/.test(text)
    ? { mime: 'application/xml', ext: 'xml' }
    : { mime: 'text/html', ext: 'html' }
}

/** A browser would run the scripts in it. */
export function canRun(type: string): boolean {
  return /[/+](html|xml)$/.test(type)
}

export function hasThumbnail(type: string): boolean {
  return /^image\/(jpeg|png|gif|webp|avif|tiff)$/.test(type)
}

/** An image whose pixels can be counted without unpacking it. */
export function isMeasurable(type: string): boolean {
  return hasThumbnail(type) || /^image\/hei[cf]/.test(type)
}

/** It could run, or unpack to any size. */
function isUnchecked(type: string): boolean {
  return canRun(type) || (type.startsWith('image/') && !isMeasurable(type))
}

export function servingOf(type: string): { contentType: string; isInline: boolean } {
  if (canRun(type)) return { contentType: UNKNOWN, isInline: false }
  return { contentType: type, isInline: !isUnchecked(type) && /^(image|audio|video)\//.test(type) }
}

/** A wildcard never stands for what is unchecked, nor silence for what can run, where others serve the store's files. */
export function accepts({ accept }: FileRule, type: string, isPublic: boolean): boolean {
  if (!accept) return !(isPublic && canRun(type))
  const [essence = type] = type.split(';')
  return accept.includes(essence) || (!isUnchecked(type) && accept.includes(essence.replace(/\/.*/, '/*')))
}
