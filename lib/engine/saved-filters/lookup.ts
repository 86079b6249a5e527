import { savedFilterModel, type SavedFilterRecord } from '../../../models/saved-filter.ts'
import type { Collection } from '../../collections/collection.ts'
import type { SavedFilterInput } from '../../protocol/saved-filter.ts'
import type { Call } from '../call.ts'
import { isOwnedId, reachable } from '../owned/records.ts'

export const savedFilters = { noun: 'filter', modelOn: savedFilterModel, mostOfAnOwner: 1000 }

export function inputOf({
  collectionName,
  name,
  sharedWith,
  definition,
}: SavedFilterRecord): SavedFilterInput {
  return { collection: collectionName, name, ...JSON.parse(definition), sharedWith }
}

export async function findSavedFilter(
  call: Call,
  { name: collectionName }: Collection,
  nameOrId: string,
): Promise<SavedFilterRecord | undefined> {
  const named = [{ name: nameOrId }, ...(isOwnedId(nameOrId) ? [{ _id: nameOrId }] : [])]
  const [record] = await reachable(call, savedFilters, { collectionName, $or: named })
  return record
}
