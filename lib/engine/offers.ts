import { allowsOperation } from '../access/role.ts'
import { filterOfRule } from '../access/rows.ts'
import { grantsOf, type Grant, type View } from '../access/view.ts'
import type { Collection, Operation } from '../collections/collection.ts'
import type { StoredDocument } from '../fields/bson/stored.ts'
import { readsHidden } from '../query/mentions.ts'
import type { Call } from './call.ts'
import { matchesFilter, matchingGrants } from './match-filter.ts'
import { collationOf, unsupportedWrites } from './storage.ts'

export function operationsOf(collection: Collection, grants: Grant[]): Operation[] {
  if (unsupportedWrites(collection).includes('patch')) return []
  return [...collection.operations.values()].filter(({ name }) =>
    grants.some((grant) => allowsOperation(grant, name)),
  )
}

/** The caller's grants that run some operation. */
export function operatorsOf({ runtime, caller }: Call, collection: Collection): Grant[] {
  if (runtime.readOnly) return []
  return grantsOf(runtime, caller.roles, collection).filter(
    (grant) => operationsOf(collection, [grant]).length > 0,
  )
}

/** Where it applies would tell of a hidden field. Such a caller is offered it everywhere, and only a real run says. */
export function hidesCondition(view: View, { when }: Operation): boolean {
  return readsHidden(when, view)
}

export function meetsCondition(
  call: Call,
  collection: Collection,
  { when = {} }: Operation,
  documents: StoredDocument[],
): Promise<boolean[]> {
  return matchesFilter(call, documents, filterOfRule(call, collection, when), collationOf(collection))
}

/** For each document, the names of the operations that the caller may run on it now. */
export async function offersFor(
  call: Call,
  collection: Collection,
  rows: { stored: StoredDocument; view: View }[],
): Promise<string[][]> {
  const documents = rows.map(({ stored }) => stored)
  const grants = operatorsOf(call, collection)
  const operations = operationsOf(collection, grants)
  const [reaching, met] = await Promise.all([
    matchingGrants(call, collection, grants, documents),
    Promise.all(operations.map((operation) => meetsCondition(call, collection, operation, documents))),
  ])
  return rows.map(({ view }, place) =>
    operations
      .filter((operation, index) => met[index]?.[place] || hidesCondition(view, operation))
      .map(({ name }) => name)
      .filter((name) => reaching[place]?.some((grant) => allowsOperation(grant, name))),
  )
}
