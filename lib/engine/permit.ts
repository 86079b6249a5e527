import { allowsOperation } from '../access/role.ts'
import { grantsOf, type Grant } from '../access/view.ts'
import type { Collection } from '../collections/collection.ts'
import { Refusal } from '../errors.ts'
import type { Policy } from '../protocol/manifest.ts'
import type { Call } from './call.ts'
import { unsupportedWrites, storageNoteOf } from './storage.ts'

const verbs: Record<keyof Policy, string> = {
  read: 'read',
  list: 'list',
  fetchWhole: 'fetch all of',
  create: 'create',
  patch: 'edit',
  replace: 'replace',
  delete: 'delete',
}

/** The caller's grants that allow this. Refuses when there are none, or when policy or the read-only switch forbids it. */
export function permit(call: Call, collection: Collection, ability: keyof Policy): Grant[] {
  const isRead = ability === 'read' || ability === 'list' || ability === 'fetchWhole'
  const what = `${verbs[ability]} ${collection.pluralTitle}`
  const grants = granted(call, collection, (grant) => Boolean(grant[isRead ? 'read' : ability]), what)
  if (!isRead) refuseIfBarred(collection, ability, what)
  if (!collection.policy[ability]) throw new Refusal(collection.policyRefusal, `Nobody may ${what}.`)
  if (!isRead) refuseIfReadOnly(call)
  return grants
}

export function permitOperation(call: Call, collection: Collection, name: string): Grant[] {
  const what = `run "${name.slice(0, 200)}"`
  const grants = granted(call, collection, (grant) => allowsOperation(grant, name), what)
  refuseIfBarred(collection, 'patch', what)
  refuseIfReadOnly(call)
  return grants
}

export function refuseIfReadOnly({ runtime }: Call): void {
  if (runtime.readOnly)
    throw new Refusal('forbidden', `This server is read-only. ${runtime.readOnlyReason ?? ''}`.trim())
}

function refuseIfBarred(collection: Collection, ability: keyof Policy, what: string): void {
  if (unsupportedWrites(collection).some((barred) => barred === ability))
    throw new Refusal('forbidden', `Nobody may ${what}. ${storageNoteOf(collection)}`)
}

function granted(
  call: Call,
  collection: Collection,
  allows: (grant: Grant) => boolean,
  what: string,
): Grant[] {
  const grants = grantsOf(call.runtime, call.caller.roles, collection).filter(allows)
  if (grants.length > 0) return grants
  if (call.caller.kind === 'public') throw new Refusal('unauthenticated', `Sign in to ${what}.`)
  throw new Refusal('forbidden', `Your role may not ${what}.`)
}

/** For what is only an extra, such as a label: a refusal leaves it out. */
export function unlessRefused(error: unknown): undefined {
  if (error instanceof Refusal && error.code !== 'unavailable') return undefined
  throw error
}
