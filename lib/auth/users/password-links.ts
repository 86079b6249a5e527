import { setTimeout as sleep } from 'node:timers/promises'
import { z } from 'zod'
import { everyLink } from '../../../models/user.ts'
import { Refusal } from '../../errors.ts'
import type { PasswordLink, UserSummary } from '../../protocol/accounts.ts'
import type { Accounts } from '../accounts.ts'
import { adminResetMessage, invitationMessage, publicAddress } from '../mail/messages.ts'
import { unlessLastAdmin } from './admin-guard.ts'
import { emailInput, nameInput, newPasswordInput, parseInput, rolesInput } from './inputs.ts'
import { erasePassword, storePassword } from './passwords.ts'
import { endSessions } from '../sessions.ts'
import { digestOf, randomToken } from '../tokens.ts'
import { createUser, readUser, summaryOf } from './users.ts'

const lifetimeDays = 3
/** The admin is told how the mail fared, if that is known so soon. */
const waitForMailMs = 2000

export const invitationInput = z.strictObject({
  email: emailInput,
  name: nameInput.optional(),
  roles: rolesInput,
})
export const tokenInput = z.object({ token: z.string() })
export const acceptanceInput = z.strictObject({ token: z.string(), password: newPasswordInput })

/** The token follows a `#`, which browsers send to no server, so that it reaches no access log. */
export function linkAddress(accounts: Accounts, token: string): string {
  return publicAddress(accounts, `/login#link=${token}`)
}

async function issueLink(accounts: Accounts, userId: string): Promise<PasswordLink> {
  const token = randomToken()
  const expiresAt = new Date(Date.now() + lifetimeDays * 86_400_000)
  await accounts.users.updateOne(
    { _id: userId },
    { pending: true, link: { hash: digestOf(token), expiresAt }, $unset: { resetLinks: true } },
  )
  return {
    user: await readUser(accounts, userId),
    url: linkAddress(accounts, token),
    expiresAt: expiresAt.toISOString(),
  }
}

async function mailed(accounts: Accounts, link: PasswordLink, isInvitation: boolean): Promise<PasswordLink> {
  const { mailer, runtime } = accounts
  if (!mailer || link.user.status === 'disabled') return link
  const message = (isInvitation ? invitationMessage : adminResetMessage)(
    accounts,
    link.url,
    `${lifetimeDays} days`,
  )
  const sending = runtime.background.run('Mail', () => mailer.send(link.user.email, message))
  const mail = await Promise.race([
    sending.then((isSent) => (isSent ? 'sent' : 'failed')),
    sleep(waitForMailMs, 'sending' as const, { ref: false }),
  ])
  return { ...link, mail }
}

export async function inviteUser(accounts: Accounts, input: unknown): Promise<PasswordLink> {
  const { id } = await createUser(accounts, parseInput(invitationInput, input))
  return mailed(accounts, await issueLink(accounts, id), true)
}

/** The old password, any earlier link and every session stop working at once. */
export async function resetPassword(accounts: Accounts, userId: string): Promise<PasswordLink> {
  const { status, lastSignInAt } = await readUser(accounts, userId)
  const link = await unlessLastAdmin(accounts, userId, async () => {
    await erasePassword(accounts, userId)
    await endSessions(accounts, userId)
    return issueLink(accounts, userId)
  })
  return mailed(accounts, link, status === 'pending' && !lastSignInAt)
}

function holderOf(token: string): Record<string, unknown> {
  const [hash, expiresAt] = [digestOf(token), { $gt: new Date() }]
  return {
    $or: [
      { 'link.hash': hash, 'link.expiresAt': expiresAt },
      { resetLinks: { $elemMatch: { hash, expiresAt } } },
    ],
    disabled: { $ne: true },
  }
}

function deadLink({ mailer }: Accounts): Refusal {
  const whom = mailer
    ? 'Ask for a new one on the sign-in page, or from an admin.'
    : 'Ask an admin for a new one.'
  return new Refusal('not_found', `This link has been used or has expired. ${whom}`)
}

export async function userOfLink(accounts: Accounts, input: unknown): Promise<UserSummary> {
  const user = await accounts.users.findOne(holderOf(parseInput(tokenInput, input).token)).lean()
  if (!user) throw deadLink(accounts)
  return summaryOf(user)
}

export async function acceptLink(accounts: Accounts, input: unknown): Promise<UserSummary> {
  const { token, password } = parseInput(acceptanceInput, input)
  const user = await accounts.users.findOneAndUpdate(holderOf(token), { $unset: everyLink }).lean()
  if (!user) throw deadLink(accounts)
  await storePassword(accounts, String(user._id), password)
  await endSessions(accounts, String(user._id))
  await accounts.limiter.forgive(user.email)
  return summaryOf(user)
}
