import { z } from 'zod'
import { Refusal } from '../../errors.ts'
import type { PasswordLink, UserSummary } from '../../protocol/accounts.ts'
import type { Accounts } from '../accounts.ts'
import { unlessLastAdmin } from './admin-guard.ts'
import { emailInput, nameInput, newPasswordInput, parseInput, rolesInput } from './inputs.ts'
import { erasePassword, storePassword } from './passwords.ts'
import { endSessions } from '../sessions.ts'
import { digestOf, randomToken } from '../tokens.ts'
import { createUser, readUser, summaryOf } from './users.ts'

const lifetimeMs = 3 * 86_400_000

export const invitationInput = z.strictObject({
  email: emailInput,
  name: nameInput.optional(),
  roles: rolesInput,
})
export const tokenInput = z.object({ token: z.string() })
export const acceptanceInput = z.strictObject({ token: z.string(), password: newPasswordInput })

/** The token follows a `#`, which browsers send to no server, so that it reaches no access log. */
async function issueLink(accounts: Accounts, userId: string): Promise<PasswordLink> {
  const token = randomToken()
  const expiresAt = new Date(Date.now() + lifetimeMs)
  await accounts.users.updateOne(
    { _id: userId },
    { pending: true, link: { hash: digestOf(token), expiresAt } },
  )
  return {
    user: await readUser(accounts, userId),
    url: `${accounts.options.publicUrl ?? ''}${accounts.runtime.basePath}/login#link=${token}`,
    expiresAt: expiresAt.toISOString(),
  }
}

export async function inviteUser(accounts: Accounts, input: unknown): Promise<PasswordLink> {
  const { id } = await createUser(accounts, parseInput(invitationInput, input))
  return issueLink(accounts, id)
}

/** The old password, any earlier link and every session stop working at once. */
export async function resetPassword(accounts: Accounts, userId: string): Promise<PasswordLink> {
  await readUser(accounts, userId)
  return unlessLastAdmin(accounts, userId, async () => {
    await erasePassword(accounts, userId)
    await endSessions(accounts, userId)
    return issueLink(accounts, userId)
  })
}

function holderOf(token: string): Record<string, unknown> {
  return { 'link.hash': digestOf(token), 'link.expiresAt': { $gt: new Date() }, disabled: { $ne: true } }
}

function deadLink(): Refusal {
  return new Refusal('not_found', 'This link has been used or has expired. Ask an admin for a new one.')
}

export async function userOfLink({ users }: Accounts, input: unknown): Promise<UserSummary> {
  const user = await users.findOne(holderOf(parseInput(tokenInput, input).token)).lean()
  if (!user) throw deadLink()
  return summaryOf(user)
}

export async function acceptLink(accounts: Accounts, input: unknown): Promise<UserSummary> {
  const { token, password } = parseInput(acceptanceInput, input)
  const user = await accounts.users.findOneAndUpdate(holderOf(token), { $unset: { link: true } }).lean()
  if (!user) throw deadLink()
  await storePassword(accounts, String(user._id), password)
  await accounts.limiter.forgive(user.email)
  return summaryOf(user)
}
