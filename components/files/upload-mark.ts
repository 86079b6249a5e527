/** Invisible, and part of no key, id or URL. */
const START = '\u2064upload\u2064'

/**
 * Stands in a draft for a file until it has been uploaded. So the draft is unsaved from the first byte, and the
 * file ends up in the right place even if its list item has been moved or folded meanwhile.
 */
export function newUploadMark(fileName: string): string {
  return `${START}${Math.random()}/${fileName}`
}

export function isUploadMark(value: unknown): value is `${typeof START}${string}` {
  return typeof value === 'string' && value.startsWith(START)
}

export function nameInMark(mark: string): string {
  return mark.slice(mark.indexOf('/') + 1)
}
