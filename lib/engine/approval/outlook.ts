import { grantsOf, type CallerView, type Grant } from '../../access/view.ts'
import type { Collection } from '../../collections/collection.ts'
import { resolvePath } from '../../fields/paths.ts'
import type { ApprovalRule } from '../../protocol/approval-rule.ts'
import type { Call } from '../call.ts'
import { operationsOf } from '../offers.ts'
import { linksTo } from '../write/referrers/links.ts'

/** Whether some write by these roles to a collection may wait, if only for what a delete does to its referrers. */
export function mayWait(call: Call, roles: string[], collection: Collection): boolean {
  const grantsOn = (one: Collection): Grant[] => grantsOf(call.runtime, roles, one)
  const reached = new Set([collection])
  for (const target of reached) {
    if (grantsOn(target).some(({ needsApproval }) => needsApproval)) return true
    if (grantsOn(target).some((grant) => grant.delete))
      for (const { from } of linksTo(call, target)) reached.add(from)
  }
  return false
}

/** A role's rule, without the fields and operations that its reader may not know of. */
export function publishedRule(
  collection: Collection,
  grant: Grant,
  reader: CallerView,
): ApprovalRule | undefined {
  if (!grant.needsApproval) return undefined
  const { patch, operations } = grant.needsApproval
  const offered = operationsOf(collection, [grant]).map(({ name }) => name)
  return {
    ...grant.needsApproval,
    patch: Array.isArray(patch)
      ? patch.filter((path) => resolvePath(reader.shape, path, false) !== 'withheld')
      : patch,
    operations:
      typeof operations === 'object'
        ? Object.fromEntries(Object.entries(operations).filter(([name]) => offered.includes(name)))
        : operations,
  }
}
