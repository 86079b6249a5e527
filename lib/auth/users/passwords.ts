import { z } from 'zod'
import { everyLink } from '../../../models/user.ts'
import { invalid } from '../../errors.ts'
import { passwordLength } from '../../protocol/password-length.ts'
import type { Accounts } from '../accounts.ts'
import { clientAddress, type IncomingRequest } from '../requests/address.ts'
import type { Identity } from '../requests/caller-cache.ts'
import { newPasswordInput, parseInput } from './inputs.ts'
import { endSessions } from '../sessions.ts'

export const passwordChangeInput = z.strictObject({
  currentPassword: z.string('Enter your current password').max(passwordLength.max),
  newPassword: newPasswordInput,
})

/** Sets a password that has been checked. The user is no longer pending, and their links are void. */
export async function storePassword(accounts: Accounts, userId: string, password: string): Promise<void> {
  const { logins, password: hasher } = await accounts.betterAuth()
  const hash = await hasher.hash(password)
  if (await logins.findCredentialAccount(userId)) await logins.updatePassword(userId, hash)
  else await logins.createAccount({ userId, accountId: userId, providerId: 'credential', password: hash })
  await accounts.users.updateOne({ _id: userId }, { $set: { pending: false }, $unset: everyLink })
}

export async function passwordHashOf(accounts: Accounts, userId: string): Promise<string | undefined> {
  const { logins } = await accounts.betterAuth()
  return (await logins.findCredentialAccount(userId))?.password ?? undefined
}

export async function erasePassword(accounts: Accounts, userId: string): Promise<void> {
  const { logins } = await accounts.betterAuth()
  const login = await logins.findCredentialAccount(userId)
  if (login) await logins.deleteAccount(login.id)
}

/** A wrong one counts as a failed sign-in, so a borrowed session cannot be used to guess it. */
export async function requirePassword(
  accounts: Accounts,
  incoming: IncomingRequest,
  { id, email = id }: { id: string; email?: string },
  { path, password }: { path: string; password: string },
): Promise<void> {
  const { password: hasher } = await accounts.betterAuth()
  await accounts.limiter.attempt(
    email,
    clientAddress(incoming, accounts.options.trustedProxies),
    async () => {
      const hash = await passwordHashOf(accounts, id)
      if (hash && (await hasher.verify({ hash, password }))) return
      throw invalid([{ path, message: 'This is not your current password' }])
    },
  )
}

export async function changeOwnPassword(
  accounts: Accounts,
  incoming: IncomingRequest,
  own: Identity,
  input: unknown,
): Promise<void> {
  const { currentPassword, newPassword } = parseInput(passwordChangeInput, input)
  const { id } = own.caller
  await requirePassword(accounts, incoming, own.caller, {
    path: 'currentPassword',
    password: currentPassword,
  })
  await storePassword(accounts, id, newPassword)
  await endSessions(accounts, id, { except: own.sessionId })
}
