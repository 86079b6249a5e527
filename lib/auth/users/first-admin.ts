import { createHmac } from 'node:crypto'
import { z } from 'zod'
import { Refusal } from '../../errors.ts'
import type { UserSummary } from '../../protocol/accounts.ts'
import type { Accounts } from '../accounts.ts'
import { hasActiveAdmin, withAdminLock } from './admin-guard.ts'
import { emailInput, nameInput, newPasswordInput, parseInput } from './inputs.ts'
import { isSameSecret } from '../tokens.ts'
import { changeUser, createUser, findUser, recoverAccount } from './users.ts'

const linkLifetimeMs = 86_400_000

const environmentInput = z.object({
  FIELDBOOK_ADMIN_EMAIL: emailInput,
  FIELDBOOK_ADMIN_PASSWORD: newPasswordInput,
})
export const setUpInput = z.strictObject({
  token: z.string(),
  name: nameInput.optional(),
  email: emailInput,
  password: newPasswordInput,
})

/** Gives nothing if there is an admin already. */
async function createFirstAdmin(
  accounts: Accounts,
  admin: { email: string; password: string; name?: string },
): Promise<UserSummary | undefined> {
  await accounts.betterAuth()
  return withAdminLock(accounts, async () => {
    if (await hasActiveAdmin(accounts)) return undefined
    const existing = await findUser(accounts, admin.email)
    if (!existing) return createUser(accounts, { ...admin, roles: ['admin'] })
    await recoverAccount(accounts, existing, admin.password)
    return changeUser(accounts, existing.id, { roles: [...existing.roles, 'admin'] })
  })
}

/** Only while there is no admin: a restart must not undo a changed password or bring back a removed user. */
export async function adminFromEnvironment(accounts: Accounts): Promise<void> {
  const { adminEmail, adminPassword, identify } = accounts.options
  if (!adminEmail && !adminPassword) return
  if (identify) return accounts.runtime.log.warn('With auth.identify, FIELDBOOK_ADMIN_EMAIL makes no admin.')
  if (await hasActiveAdmin(accounts)) return
  const given = { FIELDBOOK_ADMIN_EMAIL: adminEmail, FIELDBOOK_ADMIN_PASSWORD: adminPassword }
  const { FIELDBOOK_ADMIN_EMAIL: email, FIELDBOOK_ADMIN_PASSWORD: password } = parseInput(
    environmentInput,
    given,
  )
  await createFirstAdmin(accounts, { email, password }).catch((error: unknown) => {
    // Another instance, started at the same moment, is creating the same admin.
    if (!(error instanceof Refusal && error.code === 'conflict')) throw error
  })
}

/** Signed, not stored, so that any instance honours it. */
function setUpToken({ runtime }: Accounts, expiresAt: number): string {
  return `${expiresAt}.${createHmac('sha256', runtime.store.secret).update(`set-up ${expiresAt}`).digest('base64url')}`
}

export async function needsSetUp(accounts: Accounts): Promise<boolean> {
  const { demo, identify } = accounts.options
  return !demo && !identify && !(await hasActiveAdmin(accounts))
}

/** The path of the link that creates the first admin, while one is needed. It works once, within a day. */
export async function setUpPath(accounts: Accounts): Promise<string | undefined> {
  if (!(await needsSetUp(accounts))) return undefined
  return `${accounts.runtime.basePath}/login#set-up=${setUpToken(accounts, Date.now() + linkLifetimeMs)}`
}

export async function completeSetUp(accounts: Accounts, input: unknown): Promise<UserSummary> {
  const { token, ...admin } = parseInput(setUpInput, input)
  const expiresAt = Number.parseInt(token)
  if (!(expiresAt > Date.now() && isSameSecret(token, setUpToken(accounts, expiresAt)))) {
    throw new Refusal(
      'forbidden',
      'This set-up link is wrong or has expired. Restart the server for a new one.',
    )
  }
  const user = await createFirstAdmin(accounts, admin)
  if (!user) throw new Refusal('forbidden', 'This set-up link has been used. Sign in instead.')
  return user
}
