import { z } from 'zod'
import { offerKey, renewRecoveryCodes, turnOff, turnOn } from '../../auth/second-factor/manage.ts'
import { findVisit, sessionEnded, type Visit } from '../../auth/second-factor/visit.ts'
import { AuthenticatorKey, RecoveryCodes } from '../../protocol/accounts.ts'
import { passwordLength } from '../../protocol/password-length.ts'
import type { RouteContext } from '../context.ts'
import { incomingRequestOf } from '../incoming-request.ts'
import { item, itemOf, route } from '../route.ts'

export const codeInput = z.strictObject({
  code: z.string('Enter the code').min(1, 'Enter the code').max(100),
})
const confirmation = z.strictObject({ password: z.string().max(passwordLength.max).optional() })
/** It refuses `dryRun`, which these do not have. */
const query = z.object({})

export async function visitOf(c: RouteContext): Promise<Visit> {
  const visit = await findVisit(c.env.auth, incomingRequestOf(c))
  if (!visit) throw sessionEnded()
  return visit
}

async function audited<Result>(c: RouteContext, change: (visit: Visit) => Promise<Result>): Promise<Result> {
  const visit = await visitOf(c)
  const result = await change(visit)
  const { requestId, runtime } = c.env
  const { method, path } = c.req
  runtime.log.info({ requestId, caller: String(visit.user._id), method, path }, 'Accounts changed')
  return result
}

/**
 * These go by the cookie alone, since a session that must enrol is no caller yet.
 * None declares `writes`, so no key or code is kept as the reply to an `Idempotency-Key`.
 */
export const secondFactorRoutes = [
  route('POST /_/auth/second-factor/key', 'get authenticator key', {
    summary: 'Get a key for an authenticator app',
    query,
    body: confirmation,
    replies: { 200: itemOf(AuthenticatorKey) },
    handle: async ({ c, auth, body }) => item(await offerKey(auth, await visitOf(c), body.password)),
  }),
  route('POST /_/auth/second-factor/on', 'turn on second factor', {
    summary: 'Turn the second factor on, with a code of that key',
    query,
    body: codeInput,
    replies: { 200: itemOf(RecoveryCodes) },
    handle: async ({ c, auth, body }) =>
      item({ recoveryCodes: await audited(c, (visit) => turnOn(auth, visit, body.code)) }),
  }),
  route('POST /_/auth/second-factor/recovery-codes', 'renew recovery codes', {
    summary: 'Replace the recovery codes',
    query,
    body: confirmation,
    replies: { 200: itemOf(RecoveryCodes) },
    handle: async ({ c, auth, body }) =>
      item({ recoveryCodes: await audited(c, (visit) => renewRecoveryCodes(auth, visit, body.password)) }),
  }),
  route('POST /_/auth/second-factor/off', 'turn off second factor', {
    summary: 'Turn the second factor off',
    query,
    body: confirmation,
    replies: { 204: null },
    handle: ({ c, auth, body }) => audited(c, (visit) => turnOff(auth, visit, body.password)),
  }),
]
