import type { MiddlewareHandler } from 'hono'
import { z } from 'zod'
import { demoRoles, signInToDemo } from '../../auth/users/demo.ts'
import { completeSetUp, needsSetUp, setUpInput } from '../../auth/users/first-admin.ts'
import { askForReset } from '../../auth/users/forgotten-password.ts'
import { emailInput } from '../../auth/users/inputs.ts'
import { refuseForeignWrite, requestedOrigin } from '../../auth/requests/origin.ts'
import { acceptanceInput, acceptLink, tokenInput, userOfLink } from '../../auth/users/password-links.ts'
import { secondStepAfter, signIn, signOut, startSession } from '../../auth/sessions.ts'
import { giveCode } from '../../auth/second-factor/give-code.ts'
import { findVisit } from '../../auth/second-factor/visit.ts'
import { TooManyAttempts } from '../../auth/requests/sign-in-limiter.ts'
import { startSignOn, finishSignOn, type Redirect } from '../../auth/sign-on/single-sign-on.ts'
import { SecondStep, SignInOptions, UserSummary } from '../../protocol/accounts.ts'
import { returnPath } from '../../protocol/return-path.ts'
import { readJson } from '../body.ts'
import type { HttpEnv, RouteContext } from '../context.ts'
import { textParameter } from '../parameters.ts'
import { item, itemOf, route, Success, type Route } from '../route.ts'
import { incomingRequestOf } from '../incoming-request.ts'
import { ownAccountsOnly } from './own-accounts-only.ts'
import { codeInput, secondFactorRoutes, visitOf } from './second-factor.ts'

const SignedIn = Success.extend({ secondStep: SecondStep.optional() })

function passCookies(c: RouteContext, from: Headers): void {
  const https = requestedOrigin(c.req.raw).startsWith('https:')
  for (const cookie of from.getSetCookie()) {
    const secured = https && !/; Secure\b/.test(cookie) ? `${cookie}; Secure` : cookie
    c.header('set-cookie', secured, { append: true })
  }
}

function withCookies(c: RouteContext, from: Headers): Response {
  passCookies(c, from)
  return c.json({ _success: true })
}

async function signedIn(c: RouteContext, cookies: Headers): Promise<Response> {
  passCookies(c, cookies)
  return c.json({ _success: true, secondStep: await secondStepAfter(c.env.auth, cookies) })
}

async function signedInAs(c: RouteContext, { id }: UserSummary): Promise<Response> {
  return signedIn(c, await startSession(c.env.auth, incomingRequestOf(c), id))
}

function redirect(c: RouteContext, { location, cookies }: Redirect): Response {
  for (const from of cookies) passCookies(c, from)
  return c.redirect(location)
}

/** Another site must not sign a visitor in as someone else, or out. */
const ownSiteOnly: MiddlewareHandler<HttpEnv> = (c, next) => {
  refuseForeignWrite(c.req.raw, c.env.auth.options.publicUrl)
  return next()
}

const sayWhenToRetry: MiddlewareHandler<HttpEnv> = async (c, next) => {
  await next()
  if (c.error instanceof TooManyAttempts) c.header('retry-after', String(c.error.retryAfterSeconds))
}

async function awaitedStep(c: RouteContext): Promise<SecondStep | undefined> {
  const visit = c.env.auth.hostPeople ? undefined : await findVisit(c.env.auth, incomingRequestOf(c))
  return visit?.isFresh ? visit.step : undefined
}

const optionsRoute = route('GET /_/auth', 'get sign-in options', {
  summary: 'Ask how one may sign in',
  replies: { 200: itemOf(SignInOptions) },
  handle: async ({ c, auth }) =>
    item({
      title: auth.runtime.title,
      sso: auth.options.oidc?.label,
      demoRoles: demoRoles(auth, incomingRequestOf(c)),
      needsSetUp: await needsSetUp(auth),
      admitsGuests: auth.runtime.roles.has('public'),
      secondStep: await awaitedStep(c),
      sendsMail: auth.mailer && true,
      host: auth.hostPeople && { signInUrl: auth.options.signInUrl },
    }),
})

const sessionRoutes = [
  route('POST /_/auth/sign-in', 'sign in', {
    summary: 'Sign in with a password',
    body: z.object({ email: emailInput, password: z.string('Enter your password') }),
    replies: { 200: SignedIn },
    handle: async ({ c, auth, body }) =>
      signedIn(c, await signIn(auth, incomingRequestOf(c), body.email, body.password)),
  }),
  route('POST /_/auth/second-factor', 'give code', {
    summary: 'Finish signing in, with a code from the app or a recovery code',
    body: codeInput,
    replies: { 200: Success },
    handle: async ({ c, auth, body }) => withCookies(c, await giveCode(auth, await visitOf(c), body.code)),
  }),
  ...secondFactorRoutes,
  route('POST /_/auth/sign-out', 'sign out', {
    summary: 'Sign out',
    replies: { 200: Success },
    handle: async ({ c, auth }) => withCookies(c, await signOut(auth, incomingRequestOf(c))),
  }),
  route('POST /_/auth/demo', 'sign in to demo', {
    summary: 'Sign in to the demo as a role',
    body: z.object({ role: z.string() }),
    replies: { 200: SignedIn },
    handle: async ({ c, auth, body }) =>
      signedIn(c, await signInToDemo(auth, incomingRequestOf(c), body.role)),
  }),
  route('POST /_/auth/set-up', 'set up', {
    summary: 'Create the first admin, and sign in',
    rawBody: setUpInput,
    replies: { 200: SignedIn },
    handle: async ({ c, auth }) => signedInAs(c, await completeSetUp(auth, await readJson(c))),
  }),
  route('POST /_/auth/forgot', 'ask for password reset', {
    summary: 'Have a link to choose a new password mailed, if the address has an account',
    body: z.object({ email: emailInput }),
    replies: { 204: null },
    handle: ({ c, auth, body }) => askForReset(auth, incomingRequestOf(c), body.email),
  }),
  route('POST /_/auth/link', 'check password link', {
    summary: 'Ask whose a password link is',
    rawBody: tokenInput,
    replies: { 200: itemOf(UserSummary.pick({ name: true, email: true })) },
    async handle({ c, auth }) {
      const { name, email } = await userOfLink(auth, await readJson(c))
      return item({ name, email })
    },
  }),
  route('POST /_/auth/password', 'accept password link', {
    summary: 'Choose a password through a link, and sign in',
    rawBody: acceptanceInput,
    replies: { 200: SignedIn },
    handle: async ({ c, auth }) => signedInAs(c, await acceptLink(auth, await readJson(c))),
  }),
  route('GET /_/auth/oidc', 'start single sign-on', {
    summary: 'Go to the provider of single sign-on',
    query: z.object({ next: textParameter.describe('The page to come back to.').optional() }),
    tolerates: ['unknown', 'repeated'],
    replies: { 302: null },
    handle: async ({ c, auth, query }) =>
      redirect(c, await startSignOn(auth, returnPath(query.next, auth.runtime.basePath))),
  }),
  route('GET /_/auth/callback/oidc', 'finish single sign-on', {
    summary: 'Come back from the provider',
    replies: { 302: null },
    handle: async ({ c, auth }) => redirect(c, await finishSignOn(auth, incomingRequestOf(c))),
  }),
].map((one): Route => (one.method === 'POST' ? { ...one, middleware: [ownSiteOnly, sayWhenToRetry] } : one))

export const signInRoutes = [optionsRoute, ...sessionRoutes.map(ownAccountsOnly)]
