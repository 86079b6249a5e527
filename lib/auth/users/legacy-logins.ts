import { ObjectId, type Collection } from 'mongodb'
import { loginCollection } from '../../../models/user.ts'
import type { Accounts } from '../accounts.ts'

/**
 * Release 1 stored a `sub` without its issuer, and nothing tells which that was, so such a link lets nobody in by
 * itself. It stays in place for servers that still run release 1, and counts for nothing once the user has a `login`.
 */
interface LegacyLogin {
  providerId: string
  accountId: string
  userId: ObjectId
  createdAt: Date
}

const providerId = 'oidc'

function linksOf({ runtime }: Accounts): Collection<LegacyLogin> {
  return runtime.store.state.db.collection(loginCollection)
}

/** By user id. Release 1 also let in a second `sub` with the same address; only the first counts. */
export async function legacySubjectsOf(
  accounts: Accounts,
  userIds: ObjectId[],
): Promise<Map<string, string>> {
  const newestFirst = await linksOf(accounts)
    .find({ providerId, userId: { $in: userIds } })
    .sort({ createdAt: -1, _id: -1 })
    .toArray()
  return new Map(newestFirst.map(({ userId, accountId }) => [String(userId), accountId]))
}

export function legacyHoldersOf(accounts: Accounts, subject: string): Promise<ObjectId[]> {
  return linksOf(accounts).distinct('userId', { providerId, accountId: subject })
}

export async function eraseLegacyLogins(accounts: Accounts, userId: string): Promise<void> {
  await linksOf(accounts).deleteMany({ providerId, userId: new ObjectId(userId) })
}
