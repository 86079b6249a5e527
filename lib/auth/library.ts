import type { AuthContext, BetterAuthOptions, BetterAuthPlugin } from 'better-auth'
import { mongodbAdapter } from 'better-auth/adapters/mongodb'
import { APIError, createAuthEndpoint, isAPIError } from 'better-auth/api'
import { setSessionCookie } from 'better-auth/cookies'
import { betterAuth } from 'better-auth/minimal'
import { z } from 'zod'
import { sessionCollection } from '../../models/session.ts'
import { loginCollection, userCollection } from '../../models/user.ts'
import { Refusal } from '../fields/refusal.ts'
import type { Accounts } from './accounts.ts'
import type { Identity } from './caller-cache.ts'
import { restLibraryStorages } from './resting-storage.ts'
import { addressHeader, cookiePrefixOf } from './sessions.ts'
import { admitNewcomer, singleSignOn, ssoProviderId } from './single-sign-on.ts'

/** The part of better-auth that is used. None of its routes is served but the provider's callback. */
export interface Library {
  logins: AuthContext['internalAdapter']
  password: Pick<AuthContext['password'], 'hash' | 'verify'>
  findSession(cookie: string): Promise<Identity | undefined>
  /** These four answer with the headers to send: cookies, and for the provider a `location`. */
  signIn(email: string, password: string, headers: Headers): Promise<Headers>
  startSession(userId: string, headers: Headers): Promise<Headers>
  signOut(headers: Headers): Promise<Headers>
  leaveForProvider(returnTo: string, onFailure: string): Promise<Headers>
  returnFromProvider(request: Request): Promise<Response>
}

/** Starts a session for a user who was vouched for in another way than by a password. */
const vouchedSessions = {
  id: 'vouched-sessions',
  endpoints: {
    startSession: createAuthEndpoint.serverOnly(
      { method: 'POST', body: z.object({ userId: z.string() }) },
      async (endpoint) => {
        const { internalAdapter } = endpoint.context
        const user = await internalAdapter.findUserById(endpoint.body.userId)
        if (!user) throw new APIError('UNAUTHORIZED')
        await setSessionCookie(endpoint, { session: await internalAdapter.createSession(user.id), user })
      },
    ),
  },
} satisfies BetterAuthPlugin

function hooksOf({ users }: Accounts): BetterAuthOptions['databaseHooks'] {
  return {
    user: { create: { before: admitNewcomer } },
    account: {
      // Fieldbook never calls the provider on a user's behalf, so it keeps none of its tokens.
      create: { before: async () => ({ data: { accessToken: null, refreshToken: null, idToken: null } }) },
    },
    session: {
      create: {
        async before({ userId }) {
          const { matchedCount } = await users.updateOne(
            { _id: userId, disabled: { $ne: true } },
            { $set: { pending: false, lastSignInAt: new Date() }, $unset: { link: true } },
          )
          if (matchedCount === 0) throw new APIError('FORBIDDEN', { code: 'disabled', message: 'disabled' })
        },
      },
    },
  }
}

function translate(error: unknown): never {
  if (!isAPIError(error)) throw error
  if (error.body?.code === 'disabled')
    throw new Refusal('forbidden', 'This account is disabled. Ask an admin.')
  if (error.statusCode < 500)
    throw new Refusal('unauthenticated', 'The email address or the password is wrong.')
  throw new Refusal('unavailable', 'Accounts cannot be read just now. Try again in a moment.', {
    cause: error,
  })
}

export async function createLibrary(accounts: Accounts): Promise<Library> {
  const { runtime, options } = accounts
  const { api, handler, $context } = betterAuth({
    database: mongodbAdapter(runtime.store.db),
    secret: runtime.store.secret,
    // Only single sign-on builds URLs from it, and that requires `publicUrl`.
    baseURL: options.publicUrl ?? 'http://localhost',
    basePath: '/api/_/auth',
    telemetry: { enabled: false },
    rateLimit: { enabled: false },
    // Its details may hold tokens and queries, and so are left out.
    logger: {
      level: 'error',
      log: (_level, message) => runtime.log.warn({ source: 'better-auth' }, message),
    },
    onAPIError: { errorURL: '/login' },
    emailAndPassword: { enabled: true, disableSignUp: true },
    user: {
      modelName: userCollection,
      additionalFields: { roles: { type: 'string[]' }, disabled: { type: 'boolean', required: false } },
    },
    session: {
      modelName: sessionCollection,
      expiresIn: Math.ceil(options.sessionHours * 3600),
      disableSessionRefresh: true,
    },
    account: { modelName: loginCollection, updateAccountOnSignIn: false, storeStateStrategy: 'cookie' },
    verification: { modelName: 'fieldbook_verifications' },
    advanced: {
      cookiePrefix: cookiePrefixOf(accounts),
      ipAddress: { ipAddressHeaders: [addressHeader], ipv6Subnet: 128 },
    },
    databaseHooks: hooksOf(accounts),
    plugins: [vouchedSessions, singleSignOn(options.oidc)],
  })
  const { internalAdapter, password } = await $context
  restLibraryStorages()
  const returnHeaders = true
  const headersOf = (reply: Promise<{ headers: Headers }>): Promise<Headers> =>
    reply.then(({ headers }) => headers, translate)

  return {
    logins: internalAdapter,
    password,
    async findSession(cookie) {
      const found = await api.getSession({ headers: new Headers({ cookie }) }).catch(translate)
      if (!found || found.user.disabled) return undefined
      const { id, name, email, roles } = found.user
      const { expiresAt, id: sessionId } = found.session
      return { caller: { id, name, email, kind: 'user', roles }, expiresAt: expiresAt.getTime(), sessionId }
    },
    signIn: (email, password, headers) =>
      headersOf(api.signInEmail({ body: { email, password }, headers, returnHeaders })),
    startSession: (userId, headers) =>
      headersOf(api.startSession({ body: { userId }, headers, returnHeaders })),
    signOut: (headers) => headersOf(api.signOut({ headers, returnHeaders })),
    async leaveForProvider(callbackURL, errorCallbackURL) {
      const body = { provider: ssoProviderId, callbackURL, errorCallbackURL }
      return (await api.signInSocial({ body, headers: new Headers(), returnHeaders })).headers
    },
    returnFromProvider: handler,
  }
}
