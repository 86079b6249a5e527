import { pipeline } from 'node:stream'
import { requestedOrigin } from '../../auth/requests/origin.ts'
import { mayBeSignedIn, newNonce, NONCE_HEADER } from '../../auth/requests/page-visit.ts'
import { pageHeaders } from '../../auth/requests/security-headers.ts'
import { targetOf } from '../base-path.ts'
import type { Visit } from './api-port.ts'
import { bodyFrom, encoderFor, forwardRequest, type PageHandler, type PageServer } from './forward.ts'
import { withScriptsUnder } from './script-addresses.ts'
import { withScriptsLast } from './scripts-last.ts'

/**
 * Serves a table's page so that its rows show soonest. The headers leave before Next.js has begun, and the
 * browser sets up the page and fetches `preloads` while it works. All other requests go to `rest`.
 */
export function withEarlyTableHeaders(
  server: PageServer,
  preloads: string[],
  rest: PageHandler,
): PageHandler {
  return async (request, visit) => {
    if (!opensTable(request, visit)) return rest(request, visit)
    const nonce = newNonce()
    const { encoder, encoding } = encoderFor(request)
    forwardRequest(server, request, visit, { [NONCE_HEADER]: nonce, 'accept-encoding': 'identity' }).then(
      (reply) =>
        pipeline(
          withScriptsUnder(server.basePath, reply.setEncoding('utf8')),
          withScriptsLast,
          encoder,
          () => {},
        ),
      () => encoder.destroy(),
    )
    const https = requestedOrigin(request).startsWith('https:')
    const headers = {
      ...pageHeaders({ nonce, https, development: false, imageOrigins: server.imageOrigins }),
      ...encoding,
      'content-type': 'text/html; charset=utf-8',
      'cache-control': 'private, no-store',
      link: preloads.join(', '),
    }
    return new Response(bodyFrom(encoder), { headers })
  }
}

/** Only for such a request is it certain that Next.js answers with a page. */
function opensTable(request: Request, { handler }: Visit): boolean {
  const { method, headers } = request
  return (
    method === 'GET' &&
    /^\/collections\/[\w-][\w.-]*(\?|$)/.test(targetOf(request)) &&
    Boolean(headers.get('accept')?.startsWith('text/html')) &&
    !headers.has('rsc') &&
    (Boolean(handler.auth.hostPeople) || mayBeSignedIn((name) => headers.get(name)))
  )
}
