import { isValidObjectId } from 'mongoose'
import { savedFilterModel, type SavedFilterRecord } from '../../../models/saved-filter.ts'
import { isAdmin } from '../../access/role.ts'
import type { Collection } from '../../collections/collection.ts'
import type { Members } from '../../fields/objects.ts'
import type { SavedFilterInput } from '../../protocol/saved-filter.ts'
import type { Call } from '../call.ts'

export const EVERYONE = 'everyone'

/** The caller's own filters and those shared with them, their own first. */
export async function reachableFilters(
  { runtime, caller }: Call,
  conditions: Members,
): Promise<SavedFilterRecord[]> {
  const audiences = caller.kind === 'public' ? caller.roles : [...caller.roles, EVERYONE]
  const shared = isAdmin(caller) ? { 'sharedWith.0': { $exists: true } } : { sharedWith: { $in: audiences } }
  const found = await savedFilterModel(runtime.store.state.connection)
    .find({ $and: [conditions, { $or: [{ 'owner.id': caller.id }, shared] }] })
    .sort({ _id: 1 })
    .lean()
  const rank = ({ owner }: SavedFilterRecord): number => (owner.id === caller.id ? 0 : 1)
  return found.sort((a, b) => rank(a) - rank(b))
}

export function inputOf({
  collectionName,
  name,
  sharedWith,
  definition,
}: SavedFilterRecord): SavedFilterInput {
  return { collection: collectionName, name, ...JSON.parse(definition), sharedWith }
}

export function isFilterId(text: string): boolean {
  return text.length === 24 && isValidObjectId(text)
}

export async function findSavedFilter(
  call: Call,
  { name: collectionName }: Collection,
  nameOrId: string,
): Promise<SavedFilterInput | undefined> {
  const named = [{ name: nameOrId }, ...(isFilterId(nameOrId) ? [{ _id: nameOrId }] : [])]
  const [record] = await reachableFilters(call, { collectionName, $or: named })
  return record && inputOf(record)
}
