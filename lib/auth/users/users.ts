import type { QueryFilter } from 'mongoose'
import { z } from 'zod'
import { isDuplicateKey } from '../../engine/database/failure.ts'
import { dashboardModel } from '../../../models/dashboard.ts'
import { everyLink, type User } from '../../../models/user.ts'
import { Refusal } from '../../errors.ts'
import type { UserSummary } from '../../protocol/accounts.ts'
import type { Accounts } from '../accounts.ts'
import { unlessLastAdmin } from './admin-guard.ts'
import { legacySubjectsOf } from './legacy-logins.ts'
import {
  emailInput,
  isRecordId,
  nameInput,
  newPasswordInput,
  parseInput,
  refuseUnknownRoles,
  rolesInput,
} from './inputs.ts'
import { storePassword } from './passwords.ts'
import { endSessions } from '../sessions.ts'

const userInput = z.strictObject({
  email: emailInput,
  name: nameInput.optional(),
  roles: rolesInput,
  password: newPasswordInput.optional(),
})
export const userChangeInput = z
  .strictObject({ name: nameInput, roles: rolesInput, disabled: z.boolean() })
  .partial()

export function summaryOf({
  _id,
  name,
  email,
  roles,
  disabled,
  pending,
  createdAt,
  lastSignInAt,
  secondFactor,
}: User): UserSummary {
  return {
    id: String(_id),
    name,
    email,
    roles,
    status: disabled ? 'disabled' : pending ? 'pending' : 'active',
    createdAt: createdAt.toISOString(),
    lastSignInAt: lastSignInAt?.toISOString(),
    secondFactor: secondFactor && { recoveryCodesLeft: secondFactor.recoveryCodes.length },
  }
}

/** Takes `email`, `roles`, and optionally `name` and `password`. Without a password the user is pending. */
export async function createUser(accounts: Accounts, input: unknown): Promise<UserSummary> {
  const { email, name = email.split('@')[0], roles, password } = parseInput(userInput, input)
  refuseUnknownRoles(accounts, roles)
  // Pending until the password is stored, so that a crash in between leaves no admin who cannot sign in.
  const user = await accounts.users.create({ email, name, roles, pending: true }).catch((error: unknown) => {
    if (!isDuplicateKey(error)) throw error
    const message = `${email} already has an account.`
    throw new Refusal('conflict', message, { issues: [{ path: 'email', message }] })
  })
  if (password) await storePassword(accounts, user.id, password)
  return readUser(accounts, user.id)
}

export async function listUsers(accounts: Accounts, which: QueryFilter<User> = {}): Promise<UserSummary[]> {
  const users = await accounts.users.find(which).sort({ email: 1 }).lean()
  const subjects = await legacySubjectsOf(
    accounts,
    users.map(({ _id }) => _id),
  )
  return users.map((user) => {
    const subject = subjects.get(String(user._id))
    return { ...summaryOf(user), login: user.login ?? (subject === undefined ? undefined : { subject }) }
  })
}

export async function readUser(accounts: Accounts, id: string): Promise<UserSummary> {
  const [user] = isRecordId(id) ? await listUsers(accounts, { _id: id }) : []
  if (!user) throw new Refusal('not_found', 'There is no such user.')
  return user
}

export async function findUser(accounts: Accounts, email: string): Promise<UserSummary | undefined> {
  return (await listUsers(accounts, { email: email.trim().toLowerCase() }))[0]
}

/** Takes any of `name`, `roles` and `disabled`. */
export async function changeUser(accounts: Accounts, id: string, input: unknown): Promise<UserSummary> {
  const change = parseInput(userChangeInput, input)
  const before = await readUser(accounts, id)
  // A role that has since left the config may stay: it grants nothing.
  refuseUnknownRoles(accounts, change.roles?.filter((role) => !before.roles.includes(role)) ?? [])
  const write = async (): Promise<void> => {
    await accounts.users.updateOne(
      { _id: id },
      { $set: change, ...(change.disabled && { $unset: everyLink }) },
    )
  }
  const demotes = change.disabled || change.roles?.includes('admin') === false
  await (demotes ? unlessLastAdmin(accounts, id, write) : write())
  if (change.disabled) await endSessions(accounts, id)
  accounts.callers.clear()
  return readUser(accounts, id)
}

/** History keeps the name under which their changes were made. */
export async function removeUser(accounts: Accounts, id: string): Promise<void> {
  await readUser(accounts, id)
  const { logins } = await accounts.betterAuth()
  await unlessLastAdmin(accounts, id, () => logins.deleteUser(id))
  accounts.callers.clear()
  // Nobody else could ever see these. What they shared stays, and an admin may change it.
  const unshared = { 'owner.id': id, sharedWith: { $size: 0 } }
  const { connection } = accounts.runtime.store.state
  await dashboardModel(connection).deleteMany(unshared)
}

/** Lets a locked-out user in again: enabled, with this password, and with no failed sign-in held against them. */
export async function recoverAccount(accounts: Accounts, user: UserSummary, password: string): Promise<void> {
  await storePassword(
    accounts,
    user.id,
    parseInput(z.object({ password: newPasswordInput }), { password }).password,
  )
  await accounts.users.updateOne({ _id: user.id }, { disabled: false })
  await Promise.all([endSessions(accounts, user.id), accounts.limiter.forgive(user.email)])
}
