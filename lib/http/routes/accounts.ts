import type { MiddlewareHandler } from 'hono'
import { z } from 'zod'
import { isAdmin } from '../../access/role.ts'
import { createApiKey, keyInput, listApiKeys, revokeApiKey } from '../../auth/api-keys.ts'
import type { Identity } from '../../auth/requests/caller-cache.ts'
import { isRecordId, nameInput } from '../../auth/users/inputs.ts'
import { clearFactor } from '../../auth/second-factor/manage.ts'
import { requiresFactor } from '../../auth/second-factor/rule.ts'
import { unlinkLogin } from '../../auth/sign-on/logins.ts'
import { invitationInput, inviteUser, resetPassword } from '../../auth/users/password-links.ts'
import { changeOwnPassword, passwordChangeInput, passwordHashOf } from '../../auth/users/passwords.ts'
import { endSessions, listSessions, sessionOf } from '../../auth/sessions.ts'
import { changeUser, listUsers, readUser, removeUser, userChangeInput } from '../../auth/users/users.ts'
import { Refusal } from '../../errors.ts'
import { ApiKeySummary, NewApiKey, OwnAccount, PasswordLink, UserSummary } from '../../protocol/accounts.ts'
import { readJson } from '../body.ts'
import type { HttpEnv, RouteContext } from '../context.ts'
import { REPLAYED } from '../idempotency/middleware.ts'
import { item, itemOf, items, itemsOf, route, type Route } from '../route.ts'
import { incomingRequestOf } from '../incoming-request.ts'
import { ownAccountsOnly } from './own-accounts-only.ts'

const adminsOnly: MiddlewareHandler<HttpEnv> = (c, next) => {
  if (!isAdmin(c.get('call').caller))
    throw new Refusal('forbidden', 'Only an admin manages users and API keys.')
  return next()
}

function forAdmins(one: Route): Route {
  return { ...one, middleware: [adminsOnly], documentedTo: (manifest) => manifest.isAdmin }
}

/** Changes to accounts are not history, so they go to the log. */
const audited: MiddlewareHandler<HttpEnv> = async (c, next) => {
  const { method, path } = c.req
  if (c.req.query('dryRun')) throw new Refusal('bad_request', 'Changes to accounts have no dry run.')
  await next()
  const { runtime, caller } = c.get('call')
  const entry = { requestId: c.env.requestId, caller: caller.id, method, path }
  if (c.res.ok && !c.res.headers.has(REPLAYED)) runtime.log.info(entry, 'Accounts changed')
}

// Taken from the cookie, not from the caller, whose id an admin may have set with `x-user-id`.
async function own(c: RouteContext): Promise<Identity> {
  const identity = c.get('call').caller.kind === 'user' && (await sessionOf(c.env.auth, c.req.raw))
  if (!identity) throw new Refusal('forbidden', 'Only a signed-in user has an account.')
  return identity
}

const ownAccountRoutes = [
  route('GET /_/account', 'get own account', {
    summary: 'Read the account of the signed-in user',
    replies: { 200: itemOf(OwnAccount) },
    async handle({ c, auth }) {
      const identity = await own(c)
      const [user, hash, sessions] = await Promise.all([
        readUser(auth, identity.caller.id),
        passwordHashOf(auth, identity.caller.id),
        listSessions(auth, identity),
      ])
      const requiresSecondFactor = requiresFactor(auth.options, user.roles)
      return item({ user, hasPassword: !!hash, requiresSecondFactor, sessions })
    },
  }),
  route('PATCH /_/account', 'change own account', {
    summary: 'Change the name of the signed-in user',
    body: z.strictObject({ name: nameInput }),
    replies: { 200: itemOf(UserSummary) },
    handle: async ({ c, auth, body }) => item(await changeUser(auth, (await own(c)).caller.id, body)),
  }),
  route('POST /_/account/password', 'change own password', {
    summary: 'Change the password of the signed-in user',
    rawBody: passwordChangeInput,
    replies: { 204: null },
    handle: async ({ c, auth }) =>
      changeOwnPassword(auth, incomingRequestOf(c), await own(c), await readJson(c)),
  }),
  route('DELETE /_/account/sessions', 'end other sessions', {
    summary: 'End the other sessions of the signed-in user',
    replies: { 204: null },
    async handle({ c, auth }) {
      const { caller, sessionId } = await own(c)
      await endSessions(auth, caller.id, { except: sessionId })
    },
  }),
  route('DELETE /_/account/sessions/:id', 'end own session', {
    summary: 'End one session of the signed-in user',
    replies: { 204: null },
    async handle({ c, auth, params }) {
      const { caller } = await own(c)
      if (!isRecordId(params.id)) throw new Refusal('not_found', 'There is no such session.')
      await endSessions(auth, caller.id, { only: params.id })
    },
  }),
]

const userRoutes = [
  route('GET /_/users', 'get users', {
    summary: 'List users',
    replies: { 200: itemsOf(UserSummary) },
    handle: async ({ auth }) => items(await listUsers(auth)),
  }),
  route('POST /_/users', 'invite user', {
    summary: 'Invite a user',
    rawBody: invitationInput,
    replies: { 201: itemOf(PasswordLink) },
    handle: async ({ c, auth }) => item(await inviteUser(auth, await readJson(c))),
  }),
  route('PATCH /_/users/:id', 'change user', {
    summary: 'Rename or disable a user, or change their roles',
    rawBody: userChangeInput,
    replies: { 200: itemOf(UserSummary) },
    handle: async ({ c, auth, params }) => item(await changeUser(auth, params.id, await readJson(c))),
  }),
  route('DELETE /_/users/:id', 'remove user', {
    summary: 'Remove a user',
    replies: { 204: null },
    handle: ({ auth, params }) => removeUser(auth, params.id),
  }),
  route('POST /_/users/:id/reset', 'reset password', {
    summary: 'Make a link at which a user chooses a new password',
    replies: { 200: itemOf(PasswordLink) },
    handle: async ({ auth, params }) => item(await resetPassword(auth, params.id)),
  }),
  route('DELETE /_/users/:id/login', 'unlink login', {
    summary: 'Unlink a user’s single sign-on',
    replies: { 204: null },
    handle: async ({ auth, params }) => unlinkLogin(auth, await readUser(auth, params.id)),
  }),
  route('DELETE /_/users/:id/second-factor', 'reset second factor', {
    summary: 'Clear a user’s second factor, and sign them out everywhere',
    replies: { 204: null },
    handle: async ({ auth, params }) => clearFactor(auth, (await readUser(auth, params.id)).id),
  }),
  route('DELETE /_/users/:id/sessions', 'end sessions', {
    summary: 'Sign a user out everywhere',
    replies: { 204: null },
    handle: async ({ auth, params }) => endSessions(auth, (await readUser(auth, params.id)).id),
  }),
].map(forAdmins)

const keyRoutes = [
  route('GET /_/keys', 'get api keys', {
    summary: 'List API keys',
    replies: { 200: itemsOf(ApiKeySummary) },
    handle: async ({ auth }) => items(await listApiKeys(auth)),
  }),
  route('POST /_/keys', 'issue api key', {
    summary: 'Create an API key',
    rawBody: keyInput,
    replies: { 201: itemOf(NewApiKey) },
    handle: async ({ c, auth, call }) => item(await createApiKey(auth, await readJson(c), call.caller)),
  }),
  route('DELETE /_/keys/:id', 'revoke api key', {
    summary: 'Revoke an API key',
    replies: { 204: null },
    handle: ({ auth, params }) => revokeApiKey(auth, params.id),
  }),
].map(forAdmins)

/** These work under the read-only switch too: it guards data, and someone must be able to lock a user out. */
export const accountRoutes = [...[...ownAccountRoutes, ...userRoutes].map(ownAccountsOnly), ...keyRoutes].map(
  (one): Route =>
    one.method === 'GET'
      ? one
      : { ...one, writes: 'accounts', middleware: [...(one.middleware ?? []), audited] },
)
