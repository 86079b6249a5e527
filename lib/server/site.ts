import type { Peer } from '../http/context.ts'
import type { Handler } from '../http/handler.ts'
import { targetOf } from './base-path.ts'
import type { Pages } from './pages/start.ts'

/** The API and the pages as one. A request's path no longer has the base path. */
export type Site = (request: Request, peer: Peer) => Promise<Response>

export function siteOf(handler: Handler, pages: Pages): Site {
  return (request, peer) => {
    const [path = ''] = targetOf(request).split('?', 1)
    return handler.handles(path) ? handler.fetch(request, peer) : pages.fetch(request, { handler, peer })
  }
}
