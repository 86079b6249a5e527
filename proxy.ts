import { NextResponse, type NextRequest } from 'next/server'
import { requestedOrigin } from './lib/auth/requests/origin.ts'
import { mayBeSignedIn, newNonce, NONCE_HEADER, opensPage } from './lib/auth/requests/page-visit.ts'
import { pageHeaders } from './lib/auth/requests/security-headers.ts'
import { basePath, urls } from './lib/client/urls.ts'

export function proxy(request: NextRequest): NextResponse {
  const { pathname, search } = request.nextUrl
  const page = request.nextUrl.clone()
  page.pathname = pathname.slice(basePath.length) || '/'
  if (
    opensPage(request) &&
    pathname !== urls.login() &&
    !mayBeSignedIn((name) => request.headers.get(name))
  ) {
    const next = pathname === urls.home ? undefined : pathname + search
    return NextResponse.redirect(new URL(urls.login({ next }), request.url))
  }

  const nonce = /^[\w+/=]{48}$/.exec(request.headers.get(NONCE_HEADER) ?? '')?.[0] ?? newNonce()
  const headers = pageHeaders({
    nonce,
    https: requestedOrigin(request).startsWith('https:'),
    development: process.env.NODE_ENV === 'development',
    imageOrigins: process.env.FIELDBOOK_PAGES_IMAGE_ORIGINS?.match(/\S+/g) ?? [],
  })
  // Next.js takes the nonce for its own scripts from the policy on the request.
  const forwarded = new Headers(request.headers)
  forwarded.set('content-security-policy', headers['content-security-policy'] ?? '')
  forwarded.set(NONCE_HEADER, nonce)
  // A layout is not told which page it is around.
  forwarded.set('x-opened-page', opensPage(request) ? page.pathname + search : '')
  const init = { request: { headers: forwarded }, headers }
  return basePath ? NextResponse.rewrite(page, init) : NextResponse.next(init)
}

export const config = {
  matcher: [
    '/((?!api/|data/|_next/|icon\\.svg$|favicon\\.ico$).*)',
    // A base path may itself begin with one of those.
    { source: '/:path*', has: [{ type: 'header', key: 'x-fieldbook-under-base-path' }] },
  ],
}
