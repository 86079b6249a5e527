import { withLease } from '../../engine/lease.ts'
import { loginCollection } from '../../../models/user.ts'
import { Refusal } from '../../errors.ts'
import type { Accounts } from '../accounts.ts'

const activeAdmins = { roles: 'admin', disabled: { $ne: true }, pending: { $ne: true } }

/** Whether an admin has a password or single sign-on. The demo's has neither, and keys do not count. */
export async function hasActiveAdmin({ users, runtime }: Accounts): Promise<boolean> {
  if (await users.exists({ ...activeAdmins, login: { $exists: true } })) return true
  const userId = { $in: await users.distinct('_id', activeAdmins) }
  return (await runtime.store.state.db.collection(loginCollection).countDocuments({ userId })) > 0
}

/**
 * Runs a change to who the admins are while no other runs, on any instance. A transaction would not do:
 * two admins removing each other write different documents, and a standalone server has none.
 */
export function withAdminLock<T>({ runtime }: Accounts, change: () => Promise<T>): Promise<T> {
  return withLease(runtime.store, 'admins', 'Another account is being changed. Try again.', change)
}

/** Runs a change after which this user is no active admin, unless they are the only one. */
export function unlessLastAdmin<T>(
  accounts: Accounts,
  userId: string,
  change: () => Promise<T>,
  remedy = 'Make someone else an admin first.',
): Promise<T> {
  return withAdminLock(accounts, async () => {
    const admins = await accounts.users.find(activeAdmins, { _id: true }).limit(2).lean()
    if (admins.length === 1 && String(admins[0]?._id) === userId) {
      throw new Refusal('conflict', `This is the last admin. ${remedy}`)
    }
    return change()
  })
}
