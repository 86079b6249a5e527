import type { Model } from 'mongoose'
import { apiKeyModel, type ApiKey } from '../../models/api-key.ts'
import { sessionModel, type Session } from '../../models/session.ts'
import { userModel, type User } from '../../models/user.ts'
import type { Runtime } from '../engine/call.ts'
import { Refusal } from '../errors.ts'
import { CallerCache } from './requests/caller-cache.ts'
import type { IdentityProvider } from './sign-on/identity-provider.ts'
import type { BetterAuth } from './better-auth.ts'
import { Mailer } from './mail/mailer.ts'
import { authOptions, type AuthConfig, type AuthOptions } from './options.ts'
import { SignInLimiter } from './requests/sign-in-limiter.ts'

/** What every function in this folder works on. */
export interface Accounts {
  runtime: Runtime
  options: AuthOptions & AuthConfig
  users: Model<User>
  sessions: Model<Session>
  keys: Model<ApiKey>
  limiter: SignInLimiter
  callers: CallerCache
  mailer?: Mailer
  /** better-auth, loaded on first use: a start, and callers with a key or a token, do not wait for it. */
  betterAuth(): Promise<BetterAuth>
  /** Only single sign-on calls this, so nothing else ever waits for the provider. */
  provider(): Promise<IdentityProvider>
}

export function refuseUnderHostSignIn({ options }: Accounts): void {
  if (!options.identify) return
  throw new Refusal(
    'forbidden',
    'People sign in to the application (auth.identify), so Fieldbook has no users, passwords or sessions.',
  )
}

async function openProvider({ oidc, publicUrl }: AuthConfig, basePath: string): Promise<IdentityProvider> {
  if (!oidc) throw new Refusal('not_found', 'Single sign-on is not set up.')
  const { IdentityProvider } = await import('./sign-on/identity-provider.ts')
  return new IdentityProvider(oidc, `${publicUrl}${basePath}/api/_/auth/callback/oidc`)
}

export async function openAccounts(runtime: Runtime, given: AuthOptions): Promise<Accounts> {
  const { connection, db } = runtime.store.state
  const options = { ...authOptions.parse({}), ...given }
  let betterAuth: Promise<BetterAuth> | undefined
  let provider: Promise<IdentityProvider> | undefined
  const accounts: Accounts = {
    runtime,
    options,
    users: userModel(connection),
    sessions: sessionModel(connection),
    keys: apiKeyModel(connection),
    limiter: new SignInLimiter(db, options.failedSignIns),
    callers: new CallerCache(),
    mailer: options.mail && new Mailer(runtime, options.mail),
    betterAuth: () =>
      (betterAuth ??= import('./better-auth.ts').then(({ createBetterAuth }) =>
        createBetterAuth(runtime, options, accounts.users),
      )),
    provider: () => (provider ??= openProvider(options, runtime.basePath)),
  }
  const { users, sessions, keys, limiter } = accounts
  await Promise.all([users, sessions, keys, limiter].map((owner) => owner.createIndexes()))
  return accounts
}
