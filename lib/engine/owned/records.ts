import { isValidObjectId, type Connection, type Model } from 'mongoose'
import type { OwnedRecord } from '../../../models/owned.ts'
import { isAdmin } from '../../access/role.ts'
import type { Members } from '../../fields/objects.ts'
import type { Call } from '../call.ts'

export const EVERYONE = 'everyone'

/** Something that one person saves and may share with roles: filters, or dashboards. */
export interface OwnedKind<Stored extends OwnedRecord> {
  noun: string
  modelOn(connection: Connection): Model<Stored>
  mostOfAnOwner: number
}

export function isOwnedId(text: string): boolean {
  return text.length === 24 && isValidObjectId(text)
}

export function canEdit({ caller }: Call, { owner }: OwnedRecord): boolean {
  return owner.id === caller.id || isAdmin(caller)
}

/** The caller's own and those shared with them, their own first. */
export async function reachable<Stored extends OwnedRecord>(
  { runtime, caller }: Call,
  kind: OwnedKind<Stored>,
  conditions: Members = {},
): Promise<Stored[]> {
  const audiences = caller.kind === 'public' ? caller.roles : [...caller.roles, EVERYONE]
  const shared = isAdmin(caller) ? { 'sharedWith.0': { $exists: true } } : { sharedWith: { $in: audiences } }
  const found = await kind
    .modelOn(runtime.store.state.connection)
    .find({ $and: [conditions, { $or: [{ 'owner.id': caller.id }, shared] }] })
    .sort({ _id: 1 })
    .lean<Stored[]>()
  const rank = ({ owner }: Stored): number => (owner.id === caller.id ? 0 : 1)
  return found.sort((a, b) => rank(a) - rank(b))
}

export async function reachableWithId<Stored extends OwnedRecord>(
  call: Call,
  kind: OwnedKind<Stored>,
  id: string,
): Promise<Stored | undefined> {
  return isOwnedId(id) ? (await reachable(call, kind, { _id: id }))[0] : undefined
}
