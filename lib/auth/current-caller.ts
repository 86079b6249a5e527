import type { Caller } from '../protocol/manifest.ts'
import type { Accounts } from './accounts.ts'
import { isRecordId } from './users/inputs.ts'

/** An earlier caller with the roles that they have now. Nothing if their account or key is gone, disabled or expired. */
export async function currentCaller({ users, keys }: Accounts, caller: Caller): Promise<Caller | undefined> {
  const { id: _id, kind } = caller
  if (kind !== 'user' && kind !== 'key') return caller
  if (!isRecordId(_id)) return undefined
  const found = await (kind === 'user'
    ? users.findOne({ _id, disabled: { $ne: true } }).lean()
    : keys.findOne({ _id, expiresAt: { $not: { $lte: new Date() } } }).lean())
  return found ? { ...caller, roles: found.roles } : undefined
}
