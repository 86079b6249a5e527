import { isOnHosts } from '@/lib/protocol/hosts'

/** Stands for the console's own origin, which the server does not know as it draws a preview. */
const HERE = 'https://here.invalid'

/**
 * Whether the browser may ask for an image at an address that a document holds, given the manifest's
 * `imageOrigins`. Any other host would learn who looked at the document, and when: show a link instead.
 */
export function mayShowImage(address: string, imageOrigins: string[] = []): boolean {
  const here = typeof location === 'undefined' ? HERE : location.origin
  try {
    const url = new URL(address, here)
    if (url.protocol === 'data:') return url.pathname.startsWith('image/')
    return /^https?:$/.test(url.protocol) && isOnHosts(url, [here, ...imageOrigins])
  } catch {
    return false
  }
}
