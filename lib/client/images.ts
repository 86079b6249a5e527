/** Stands for the console's own origin, which the server does not know as it draws a preview. */
const HERE = 'https://here.invalid'

function isFrom({ origin }: URL, allowed: string): boolean {
  const [start = '', end] = allowed.split('*')
  return end === undefined ? origin === allowed : origin.startsWith(start) && origin.endsWith(end)
}

/**
 * Whether the browser may ask for an image at an address that a document holds, given the manifest's
 * `imageOrigins`. Any other host would learn who looked at the document, and when: show a link instead.
 */
export function mayShowImage(address: string, imageOrigins: string[] = []): boolean {
  const here = typeof location === 'undefined' ? HERE : location.origin
  try {
    const url = new URL(address, here)
    if (url.protocol === 'data:') return url.pathname.startsWith('image/')
    return /^https?:$/.test(url.protocol) && [here, ...imageOrigins].some((allowed) => isFrom(url, allowed))
  } catch {
    return false
  }
}
