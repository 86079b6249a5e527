import { PassThrough, pipeline } from 'node:stream'
import { constants, createGzip } from 'node:zlib'
import { requestedOrigin } from '../../auth/requests/origin.ts'
import { mayBeSignedIn, newNonce, NONCE_HEADER } from '../../auth/requests/page-visit.ts'
import { pageHeaders } from '../../auth/requests/security-headers.ts'
import { targetOf } from '../base-path.ts'
import { bodyFrom, forwardRequest, type PageHandler } from './forward.ts'
import { withScriptsLast } from './scripts-last.ts'
import { acceptsGzip } from './static-files.ts'

/**
 * Serves a table's page so that its rows show soonest. The headers leave before Next.js has begun, and the
 * browser sets up the page and fetches `preloads` while it works. All other requests go to `rest`.
 */
export function withEarlyTableHeaders(port: number, preloads: string[], rest: PageHandler): PageHandler {
  return async (request, visit) => {
    if (!opensTable(request)) return rest(request, visit)
    const nonce = newNonce()
    const isGzipped = acceptsGzip(request)
    const encoder = isGzipped ? createGzip({ flush: constants.Z_SYNC_FLUSH }) : new PassThrough()
    forwardRequest(port, request, visit, { [NONCE_HEADER]: nonce, 'accept-encoding': 'identity' }).then(
      (reply) => pipeline(reply.setEncoding('utf8'), withScriptsLast, encoder, () => {}),
      () => encoder.destroy(),
    )
    const headers = {
      ...pageHeaders({ nonce, https: requestedOrigin(request).startsWith('https:'), development: false }),
      ...(isGzipped && { 'content-encoding': 'gzip' }),
      'content-type': 'text/html; charset=utf-8',
      'cache-control': 'private, no-store',
      link: preloads.join(', '),
    }
    return new Response(bodyFrom(encoder), { headers })
  }
}

/** Only for such a request is it certain that Next.js answers with a page. */
function opensTable(request: Request): boolean {
  const { method, headers } = request
  return (
    method === 'GET' &&
    /^\/collections\/[\w-][\w.-]*(\?|$)/.test(targetOf(request)) &&
    Boolean(headers.get('accept')?.startsWith('text/html')) &&
    !headers.has('rsc') &&
    mayBeSignedIn((name) => headers.get(name))
  )
}
