import { NextResponse, type NextRequest } from 'next/server'
import { requestedOrigin } from './lib/auth/origin.ts'
import { pageHeaders } from './lib/auth/security-headers.ts'

/** Only saves a detour. Pages hold no data: the API decides who is let in. */
function mayBeSignedIn({ cookies, headers }: NextRequest): boolean {
  if (headers.has('authorization') || headers.has('x-jsonotron-rolenames')) return true
  return cookies.getAll().some(({ name }) => /fieldbook-(guest|\w+\.session_token)$/.test(name))
}

export function proxy(request: NextRequest): NextResponse {
  const { pathname, search } = request.nextUrl
  // A move within the console is left alone, so that an expired session is renewed in place.
  const opensPage = !request.headers.get('sec-fetch-dest')?.includes('empty')
  if (opensPage && pathname !== '/login' && !mayBeSignedIn(request)) {
    const login = new URL('/login', request.url)
    if (pathname !== '/') login.searchParams.set('next', pathname + search)
    return NextResponse.redirect(login)
  }

  const nonce = btoa(crypto.randomUUID())
  const headers = pageHeaders({
    nonce,
    https: requestedOrigin(request).startsWith('https:'),
    development: process.env.NODE_ENV === 'development',
  })
  // Next.js takes the nonce for its own scripts from the policy on the request.
  const forwarded = new Headers(request.headers)
  forwarded.set('content-security-policy', headers['content-security-policy'] ?? '')
  forwarded.set('x-nonce', nonce)
  return NextResponse.next({ request: { headers: forwarded }, headers })
}

export const config = { matcher: '/((?!api/|data/|_next/|icon\\.svg$|favicon\\.ico$).*)' }
