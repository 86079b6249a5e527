import { backedBy, holdersOf } from '../access/people.ts'
import { isAdmin } from '../access/role.ts'
import { Refusal } from '../errors.ts'
import type { Caller } from '../protocol/manifest.ts'
import type { Accounts } from './accounts.ts'
import { identityOfKey, keyPrefix } from './api-keys.ts'
import type { HostPeople } from './host-person.ts'
import type { Identity } from './requests/caller-cache.ts'
import { refuseForeignWrite } from './requests/origin.ts'
import { unfinishedSignIn } from './second-factor/rule.ts'
import { sessionCookieReader, identityOfSession } from './sessions.ts'
import { isSameSecret } from './tokens.ts'

const tokenHolder: Caller = { id: 'admin-token', name: 'Admin token', kind: 'token', roles: ['admin'] }
const guest: Caller = { id: 'public', name: 'Guest', kind: 'public', roles: ['public'] }
const gateway: Caller = { id: 'gateway', name: 'Gateway', kind: 'gateway', roles: [] }

export function createIdentifier(
  accounts: Accounts,
  hostPeople?: HostPeople,
): (request: Request, hostRequest?: object) => Promise<Caller> {
  const { runtime, options, callers } = accounts
  const sessionCookieIn = sessionCookieReader(accounts)

  async function identityOfBearer(authorization: string): Promise<Identity | undefined> {
    const token = /^bearer +(\S.*)$/i.exec(authorization)?.[1]
    if (!token) return undefined
    if (options.adminToken && isSameSecret(token, options.adminToken)) {
      return { caller: tokenHolder, expiresAt: Infinity }
    }
    return identityOfKey(accounts, token)
  }

  return async (request, hostRequest = request) => {
    const { headers } = request
    const authorization = headers.get('authorization')
    // Any other scheme belongs to a proxy in front, such as its Basic password.
    const bearer = authorization && /^bearer\b/i.test(authorization) ? authorization : undefined
    const cookies = bearer ? null : headers.get('cookie')
    const cookie = hostPeople ? undefined : sessionCookieIn(cookies)

    const identity = bearer
      ? await callers.get(bearer, () => identityOfBearer(bearer))
      : await identityOfSession(accounts, cookie)
    if (identity?.secondStep) throw unfinishedSignIn(identity.secondStep)
    // A bearer token that is not Fieldbook's may be the host's.
    const isOurs = identity || bearer?.split(/ +/)[1]?.startsWith(keyPrefix)
    const person = hostPeople && !isOurs ? await hostPeople.callerOf(hostRequest) : undefined
    const known = identity && identity.expiresAt > Date.now() ? identity.caller : person
    const roleNames = headers.get('x-jsonotron-rolenames')
    const caller = known ?? (runtime.trustRoleHeaders && roleNames !== null ? gateway : undefined)

    if (!caller) {
      if (bearer) throw new Refusal('unauthenticated', 'This API key or token is wrong, revoked or expired.')
      if (cookie) throw new Refusal('unauthenticated', 'Your session has ended. Sign in again.')
      if (runtime.roles.has('public')) return guest
      const signIn = hostPeople ? 'Sign in to the application' : 'Sign in'
      throw new Refusal('unauthenticated', `${signIn}, or send an API key as "Authorization: Bearer <key>".`)
    }
    // A gateway may have let this request in on a cookie of its own, and the host on anything that a browser adds.
    if (cookies || person) refuseForeignWrite(request, options.publicUrl)
    if (!runtime.trustRoleHeaders && !isAdmin(caller)) return caller
    return actingAs(caller, roleNames, headers.get('x-user-id'))
  }
}

function actingAs(caller: Caller, roleNames: string | null, userId: string | null): Caller {
  if (roleNames === null && !userId) return caller
  const roles = roleNames === null ? caller.roles : roleNames.split(',').flatMap((name) => name.trim() || [])
  const backing = { people: holdersOf(caller), isVouchedFor: true }
  if (!userId) return backedBy({ ...caller, roles }, backing)
  // History still tells whose credential it was.
  const name = caller === gateway ? userId : `${userId} (via ${caller.name})`
  return backedBy({ id: userId, name, kind: caller.kind, roles }, backing)
}
