import { requestedOrigin } from '../../auth/requests/origin.ts'
import { opensPage } from '../../auth/requests/page-visit.ts'
import { Refusal } from '../../errors.ts'
import { hostSignInUrl } from '../../protocol/host-sign-in-url.ts'
import { returnPath } from '../../protocol/return-path.ts'
import { targetOf } from '../base-path.ts'
import type { Visit } from './api-port.ts'

const OPEN_TO_ALL = /^\/(_next\/|(login|icon\.svg|favicon\.ico)(\?|$))/

/** Sends someone whom `auth.identify` does not know to `auth.signInUrl`. The page itself tells of any other refusal. */
export async function redirectStranger(
  request: Request,
  { handler, peer }: Visit,
): Promise<Response | undefined> {
  const { options, runtime, identify } = handler.auth
  const target = targetOf(request)
  if (!options.signInUrl || OPEN_TO_ALL.test(target) || !opensPage(request)) return undefined
  const refusal = await identify(request, peer.hostRequest).catch((error: unknown) => error)
  if (!(refusal instanceof Refusal && refusal.code === 'unauthenticated')) return undefined
  const page = returnPath(target === '/' ? undefined : runtime.basePath + target, runtime.basePath)
  const location = hostSignInUrl(options.signInUrl, options.publicUrl ?? requestedOrigin(request), page)
  return new Response(null, { status: 302, headers: { location, 'cache-control': 'no-store' } })
}
