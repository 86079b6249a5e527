import type { Login } from '../../../models/user.ts'
import { messageOf } from '../../errors.ts'
import type { Accounts } from '../accounts.ts'
import type { IncomingRequest } from '../requests/address.ts'
import { resolveSignOnUser } from './resolve-user.ts'
import { betterAuthHeaders, startSession } from '../sessions.ts'
import { SignOnRefusal } from './sign-on-refusal.ts'

export interface Redirect {
  location: string
  cookies: Headers[]
}

/** Logs the cause, and gives the address of the sign-in page that tells the visitor. */
function failureRedirect({ runtime }: Accounts, error: unknown, next: string, login?: Login): string {
  const code = error instanceof SignOnRefusal ? error.code : 'failed'
  runtime.log.warn(
    { code, issuer: login?.issuer, sub: login?.subject },
    `Single sign-on: ${messageOf(error)}`,
  )
  return `${runtime.basePath}/login?${new URLSearchParams({ next, error: code })}`
}

export async function startSignOn(accounts: Accounts, returnTo: string): Promise<Redirect> {
  const provider = await accounts.provider()
  const { challenge, headers } = await (await accounts.betterAuth()).createSignOnState(returnTo)
  try {
    return { location: (await provider.authorizationUrl(challenge)).href, cookies: [headers] }
  } catch (error) {
    return { location: failureRedirect(accounts, error, returnTo), cookies: [] }
  }
}

export async function finishSignOn(accounts: Accounts, incoming: IncomingRequest): Promise<Redirect> {
  const provider = await accounts.provider()
  const query = new URL(incoming.request.url).searchParams
  const betterAuth = await accounts.betterAuth()
  const state = await betterAuth.consumeSignOnState(
    query.get('state') ?? '',
    betterAuthHeaders(accounts, incoming),
  )
  if (!state) {
    const cause = 'The sign-in took over ten minutes, or began in another browser or outside auth.publicUrl.'
    return { location: failureRedirect(accounts, cause, accounts.runtime.basePath || '/'), cookies: [] }
  }
  let login: Login | undefined
  try {
    const person = await provider.personOf(query, state.challenge)
    login = person.login
    const session = await startSession(accounts, incoming, await resolveSignOnUser(accounts, person))
    return { location: state.returnTo, cookies: [state.headers, session] }
  } catch (error) {
    return { location: failureRedirect(accounts, error, state.returnTo, login), cookies: [state.headers] }
  }
}
