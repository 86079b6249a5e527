import type { Peer } from '../http/context.ts'
import type { Handler } from '../http/handler.ts'
import { targetOf } from './base-path.ts'
import type { Pages } from './pages/start.ts'
import { redirectStranger } from './pages/strangers.ts'

/** The API and the pages as one. A request's path no longer has the base path. */
export type Site = (request: Request, peer: Peer) => Promise<Response>

export function siteOf(handler: Handler, pages: Pages): Site {
  async function page(request: Request, peer: Peer): Promise<Response> {
    const visit = { handler, peer }
    return (await redirectStranger(request, visit)) ?? pages.fetch(request, visit)
  }
  return (request, peer) => {
    const [path = ''] = targetOf(request).split('?', 1)
    return handler.handles(path) ? handler.fetch(request, peer) : page(request, peer)
  }
}
