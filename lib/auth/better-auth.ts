import type { AuthContext, BetterAuthOptions, BetterAuthPlugin } from 'better-auth'
import { mongodbAdapter } from 'better-auth/adapters/mongodb'
import { APIError, createAuthEndpoint, isAPIError } from 'better-auth/api'
import { setSessionCookie } from 'better-auth/cookies'
import { symmetricDecrypt, symmetricEncrypt } from 'better-auth/crypto'
import { betterAuth } from 'better-auth/minimal'
import { generateState, parseState } from 'better-auth/oauth2'
import type { Model } from 'mongoose'
import { z } from 'zod'
import { sessionCollection } from '../../models/session.ts'
import { loginCollection, userCollection, type User } from '../../models/user.ts'
import type { Runtime } from '../engine/call.ts'
import { Refusal } from '../errors.ts'
import type { AuthConfig } from './options.ts'
import { addressHeader } from './requests/address.ts'
import type { Identity } from './requests/caller-cache.ts'
import { secondStepOf } from './second-factor/rule.ts'
import type { Challenge } from './sign-on/identity-provider.ts'
import { cookiePrefixOf, randomToken } from './tokens.ts'

/** A visit to the single sign-on provider, as an encrypted cookie remembers it. */
interface SignOnState {
  challenge: Challenge
  returnTo: string
  /** These set the cookie, or clear it. */
  headers: Headers
}

/** The part of better-auth that is used. None of its routes is served. */
export interface BetterAuth {
  logins: AuthContext['internalAdapter']
  password: Pick<AuthContext['password'], 'hash' | 'verify'>
  encrypt(text: string): Promise<string>
  decrypt(encrypted: string): Promise<string>
  findSession(cookie: string): Promise<Identity | undefined>
  /** These three answer with the cookies to set. */
  signIn(email: string, password: string, headers: Headers): Promise<Headers>
  startSession(userId: string, headers: Headers, factorId?: string): Promise<Headers>
  signOut(headers: Headers): Promise<Headers>
  createSignOnState(returnTo: string): Promise<SignOnState>
  /** Gives nothing unless this browser began a sign-on with that `state` in the last ten minutes. */
  consumeSignOnState(state: string, headers: Headers): Promise<SignOnState | undefined>
}

/** Starts a session for a user who was vouched for in another way than by a password. */
const vouchedSessions = {
  id: 'vouched-sessions',
  endpoints: {
    startSession: createAuthEndpoint.serverOnly(
      { method: 'POST', body: z.object({ userId: z.string(), factorId: z.string().optional() }) },
      async (endpoint) => {
        const { internalAdapter } = endpoint.context
        const { userId, factorId } = endpoint.body
        const user = await internalAdapter.findUserById(userId)
        if (!user) throw new APIError('UNAUTHORIZED')
        const session = await internalAdapter.createSession(user.id, false, { factorId })
        await setSessionCookie(endpoint, { session, user })
      },
    ),
  },
} satisfies BetterAuthPlugin

const signOnStates = {
  id: 'sign-on-states',
  endpoints: {
    createSignOnState: createAuthEndpoint.serverOnly(
      { method: 'POST', body: z.object({ callbackURL: z.string() }) },
      async (endpoint) => {
        const nonce = randomToken()
        return { ...(await generateState(endpoint, { idTokenNonce: nonce })), nonce }
      },
    ),
    consumeSignOnState: createAuthEndpoint.serverOnly(
      { method: 'GET', query: z.object({ state: z.string() }) },
      (endpoint) => parseState(endpoint).catch(() => undefined),
    ),
  },
} satisfies BetterAuthPlugin

function hooksOf(users: Model<User>): BetterAuthOptions['databaseHooks'] {
  return {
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

export async function createBetterAuth(
  runtime: Runtime,
  options: AuthConfig,
  users: Model<User>,
): Promise<BetterAuth> {
  const { api, $context } = betterAuth({
    database: mongodbAdapter(runtime.store.state.db),
    secret: runtime.store.secret,
    // It decides whether cookies are `Secure`.
    baseURL: options.publicUrl ?? 'http://localhost',
    basePath: '/api/_/auth',
    telemetry: { enabled: false },
    rateLimit: { enabled: false },
    // Its details may hold tokens and queries, and so are left out.
    logger: {
      level: 'error',
      log: (_level, message) => runtime.log.warn({ source: 'better-auth' }, message),
    },
    emailAndPassword: { enabled: true, disableSignUp: true },
    user: {
      modelName: userCollection,
      additionalFields: {
        roles: { type: 'string[]' },
        disabled: { type: 'boolean', required: false },
        secondFactor: { type: 'json', required: false },
      },
    },
    session: {
      modelName: sessionCollection,
      expiresIn: Math.ceil(options.sessionHours * 3600),
      disableSessionRefresh: true,
      additionalFields: { factorId: { type: 'string', required: false } },
    },
    account: { modelName: loginCollection, storeStateStrategy: 'cookie' },
    verification: { modelName: 'fieldbook_verifications' },
    advanced: {
      cookiePrefix: cookiePrefixOf(runtime.store.secret),
      defaultCookieAttributes: { path: runtime.basePath || '/' },
      ipAddress: { ipAddressHeaders: [addressHeader], ipv6Subnet: 128 },
    },
    databaseHooks: hooksOf(users),
    plugins: [vouchedSessions, signOnStates],
  })
  const { internalAdapter, password } = await $context
  const key = `second factor ${runtime.store.secret}`
  const returnHeaders = true
  const headersOf = (reply: Promise<{ headers: Headers }>): Promise<Headers> =>
    reply.then(({ headers }) => headers, translate)

  return {
    logins: internalAdapter,
    password,
    encrypt: (data) => symmetricEncrypt({ key, data }),
    decrypt: (data) => symmetricDecrypt({ key, data }),
    async findSession(cookie) {
      const found = await api.getSession({ headers: new Headers({ cookie }) }).catch(translate)
      if (!found || found.user.disabled) return undefined
      const { id, name, email, roles, secondFactor } = found.user
      const { expiresAt, id: sessionId, factorId } = found.session
      return {
        caller: { id, name, email, kind: 'user', roles },
        expiresAt: expiresAt.getTime(),
        sessionId,
        secondStep: secondStepOf(options, { roles, factorId: secondFactor?.id }, factorId),
      }
    },
    signIn: (email, password, headers) =>
      headersOf(api.signInEmail({ body: { email, password }, headers, returnHeaders })),
    startSession: (userId, headers, factorId) =>
      headersOf(api.startSession({ body: { userId, factorId }, headers, returnHeaders })),
    signOut: (headers) => headersOf(api.signOut({ headers, returnHeaders })),
    async createSignOnState(returnTo) {
      const body = { callbackURL: returnTo }
      const { headers, response } = await api.createSignOnState({ body, returnHeaders })
      return { challenge: response, returnTo, headers }
    },
    async consumeSignOnState(state, sent) {
      const { headers, response } = await api.consumeSignOnState({
        query: { state },
        headers: sent,
        returnHeaders,
      })
      if (!response?.idTokenNonce) return undefined
      const { codeVerifier, idTokenNonce: nonce, callbackURL: returnTo } = response
      return { challenge: { state, codeVerifier, nonce }, returnTo, headers }
    },
  }
}
