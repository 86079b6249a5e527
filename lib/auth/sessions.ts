import type { SecondStep, SessionSummary } from '../protocol/accounts.ts'
import type { Accounts } from './accounts.ts'
import { addressHeader, clientAddress, type IncomingRequest } from './requests/address.ts'
import type { Identity } from './requests/caller-cache.ts'
import { cookiePrefixOf } from './tokens.ts'

/** Finds the session's `name=value` in a `cookie` header. */
export function sessionCookieReader({ runtime }: Accounts): (cookies: string | null) => string | undefined {
  const prefix = cookiePrefixOf(runtime.store.secret)
  const pattern = new RegExp(`(?:^|; *)((?:__Secure-)?${prefix}\\.session_token=[^;]+)`)
  return (cookies) => (cookies ? pattern.exec(cookies)?.[1] : undefined)
}

export async function identityOfSession(accounts: Accounts, cookie?: string): Promise<Identity | undefined> {
  if (!cookie) return undefined
  return accounts.callers.get(cookie, async () => (await accounts.betterAuth()).findSession(cookie))
}

/** All that better-auth gets to see of a request. */
export function betterAuthHeaders({ options }: Accounts, incoming: IncomingRequest): Headers {
  const { headers } = incoming.request
  return new Headers({
    cookie: headers.get('cookie') ?? '',
    'user-agent': headers.get('user-agent')?.slice(0, 300) ?? '',
    [addressHeader]: clientAddress(incoming, options.trustedProxies) ?? '',
  })
}

/** These three answer with the cookies to set. */
export async function signIn(
  accounts: Accounts,
  incoming: IncomingRequest,
  email: string,
  password: string,
): Promise<Headers> {
  const betterAuth = await accounts.betterAuth()
  const address = clientAddress(incoming, accounts.options.trustedProxies)
  return accounts.limiter.attempt(email, address, () =>
    betterAuth.signIn(email, password, betterAuthHeaders(accounts, incoming)),
  )
}

export async function startSession(
  accounts: Accounts,
  incoming: IncomingRequest,
  userId: string,
  provenFactorId?: string,
): Promise<Headers> {
  return (await accounts.betterAuth()).startSession(
    userId,
    betterAuthHeaders(accounts, incoming),
    provenFactorId,
  )
}

/** What the session that these cookies begin still lacks. */
export async function secondStepAfter(accounts: Accounts, cookies: Headers): Promise<SecondStep | undefined> {
  const cookie = sessionCookieReader(accounts)(cookies.getSetCookie().join('; '))
  return cookie ? (await (await accounts.betterAuth()).findSession(cookie))?.secondStep : undefined
}

export async function signOut(accounts: Accounts, incoming: IncomingRequest): Promise<Headers> {
  const { sessionId } = (await sessionOf(accounts, incoming.request)) ?? {}
  // better-auth reports success even when it could not delete the session.
  if (sessionId) await accounts.sessions.deleteOne({ _id: sessionId })
  accounts.callers.clear()
  return (await accounts.betterAuth()).signOut(betterAuthHeaders(accounts, incoming))
}

export function sessionOf(accounts: Accounts, request: Request): Promise<Identity | undefined> {
  return identityOfSession(accounts, sessionCookieReader(accounts)(request.headers.get('cookie')))
}

export async function listSessions(accounts: Accounts, own: Identity): Promise<SessionSummary[]> {
  const userId = own.caller.id
  // One that never got its code is not signed in.
  const factorId = (await accounts.users.findById(userId).lean())?.secondFactor?.id
  const sessions = await accounts.sessions
    .find({ userId, expiresAt: { $gt: new Date() }, ...(factorId && { factorId }) })
    .sort({ createdAt: -1 })
    .lean()
  return sessions.map(({ _id, createdAt, expiresAt, ipAddress, userAgent }) => ({
    id: String(_id),
    current: String(_id) === own.sessionId,
    createdAt: createdAt.toISOString(),
    expiresAt: expiresAt.toISOString(),
    address: ipAddress || undefined,
    userAgent: userAgent || undefined,
  }))
}

/** Ends a user's sessions: all of them, one alone, or all but one. */
export async function endSessions(
  accounts: Accounts,
  userId: string,
  { only, except }: { only?: string; except?: string } = {},
): Promise<void> {
  const which = only ? { _id: only } : except ? { _id: { $ne: except } } : {}
  await accounts.sessions.deleteMany({ userId, ...which })
  accounts.callers.clear()
}
