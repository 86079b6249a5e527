import { Refusal } from '../../errors.ts'
import type { Accounts } from '../accounts.ts'
import { QUOTA_MINUTES, type Mailer } from '../mail/mailer.ts'
import { ownResetMessage } from '../mail/messages.ts'
import { clientAddress, networkOf, type IncomingRequest } from '../requests/address.ts'
import { digestOf, randomToken } from '../tokens.ts'
import { linkAddress } from './password-links.ts'
import { passwordHashOf } from './passwords.ts'

const MOST_PER_EMAIL = 3
const MOST_PER_CLIENT = 20

/** All that depends on the address is done after the reply, which so tells nothing of it. */
export async function askForReset(
  accounts: Accounts,
  incoming: IncomingRequest,
  email: string,
): Promise<void> {
  const { mailer, options, runtime } = accounts
  if (!mailer) throw new Refusal('not_found', 'Mail is not set up. Ask an admin to reset your password.')
  const client = clientAddress(incoming, options.trustedProxies)
  const { used, msLeft } = await mailer.use(`resets from ${client ? networkOf(client) : 'unknown'}`)
  if (used > MOST_PER_CLIENT)
    throw new Refusal(
      'rate_limited',
      `Too many resets were asked for from here. Try again in ${Math.max(2, Math.ceil(msLeft / 60_000))} minutes.`,
    )
  void runtime.background.run('A password reset', () => mailResetLink(accounts, mailer, email))
}

/** A link outlasts the quota's period and voids no other, so a stranger who uses the quota up locks nobody out. */
async function mailResetLink(accounts: Accounts, mailer: Mailer, email: string): Promise<void> {
  // Loading this holds the process for a moment, which must not happen for an account alone.
  await accounts.betterAuth()
  if ((await mailer.use(`resets of ${email}`)).used > MOST_PER_EMAIL) return
  const eligible = { email, disabled: { $ne: true }, pending: { $ne: true } }
  const user = await accounts.users.findOne(eligible).lean()
  if (!user || !(await passwordHashOf(accounts, String(user._id)))) return
  const token = randomToken()
  const link = { hash: digestOf(token), expiresAt: new Date(Date.now() + QUOTA_MINUTES * 60_000) }
  const { matchedCount } = await accounts.users.updateOne(eligible, {
    $push: { resetLinks: { $each: [link], $slice: -2 * MOST_PER_EMAIL } },
  })
  if (matchedCount > 0)
    await mailer.send(
      email,
      ownResetMessage(accounts, linkAddress(accounts, token), `${QUOTA_MINUTES} minutes`),
    )
}
