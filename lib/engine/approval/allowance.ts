import { grantsOf, writingView, type Grant } from '../../access/view.ts'
import type { Collection } from '../../collections/collection.ts'
import { isWithin } from '../../errors.ts'
import type { StoredDocument } from '../../fields/bson/stored.ts'
import { Decoder } from '../../fields/decoder.ts'
import { own } from '../../fields/objects.ts'
import { resolvePath } from '../../fields/paths.ts'
import type { ApprovalRule } from '../../protocol/approval-rule.ts'
import type { DeleteEffect } from '../../protocol/deletion.ts'
import { parseWhere } from '../../query/where.ts'
import type { Call } from '../call.ts'
import { collectionNamed } from '../collections.ts'
import { matchesFilter } from '../match-filter.ts'
import type { Plan } from '../write/request.ts'
import type { Allowance } from './review.ts'
import { changedFields, editedFields } from './touched.ts'

const limitOf = ({ needsApproval }: Grant): Allowance => Math.max(1, needsApproval?.batchesOver ?? Infinity)

/** Whether a rule holds back a write that changes these fields. Undefined stands for any field. */
function guards({ patch }: ApprovalRule, paths: string[] | undefined): boolean {
  if (!Array.isArray(patch)) return patch === true
  return patch.some((guarded) => paths?.some((path) => isWithin(path, guarded)) ?? true)
}

/** Roles add up, so a write is free if any one role could make all of it without asking. */
export async function allowanceOf(call: Call, collection: Collection, plan: Plan): Promise<Allowance> {
  // The undo of effects alone has no grants of its own.
  const grants = 'none' in plan.rules ? grantsOf(call.runtime, call.caller.roles, collection) : plan.grants
  if (!grants.some(({ needsApproval }) => needsApproval)) return Infinity
  const fields = plan.before
    ? editedFields(collection, plan)
    : plan.lastVersion && changedFields(collection.shape, plan.lastVersion, plan.exact?.document)
  // A setter may write to any field.
  const paths = fields?.some(({ field }) => field.isInput)
    ? undefined
    : (fields ?? []).map(({ path }) => path)
  const knows = (grant: Grant): boolean => {
    const { shape } = writingView(collection, [grant], plan.action === 'replace')
    const all = writingView(collection, grants, plan.action === 'replace').shape
    const isWithheld = (path: string, within: typeof shape): boolean =>
      resolvePath(within, path, false) === 'withheld'
    const asked = fields ?? editedFields(collection, plan)
    return !asked.some(({ path }) => isWithheld(path, shape) && !isWithheld(path, all))
  }
  let allowance = 0
  for (const grant of grants.filter(knows)) {
    const { needsApproval: rule } = grant
    if (!rule || !(await holdsBack(call, collection, plan, rule, paths)))
      allowance = Math.max(allowance, limitOf(grant))
  }
  return allowance
}

async function holdsBack(
  call: Call,
  { softDelete }: Collection,
  { rules, before, action, operation }: Plan,
  rule: ApprovalRule,
  paths: string[] | undefined,
): Promise<boolean> {
  if (operation !== undefined) {
    const where = typeof rule.operations === 'object' ? own(rule.operations, operation) : rule.operations
    // History does not keep the parameters of an operation that is being undone.
    if (typeof where !== 'object' || !('operation' in rules)) return Boolean(where)
    const { shape } = rules.operation.parameters
    const context = { view: { shape, undeclared: false }, limits: call.runtime.limits, caller: call.caller }
    const input = new Decoder({ trusted: true }).decode(rules.input, shape) as StoredDocument
    return (
      (await matchesFilter(call, [input], parseWhere(where, { ...context, isRowRule: true })))[0] === true
    )
  }
  if ('remove' in rules) return rule.delete === true
  if (!('save' in rules)) return Object.keys(rule).some((key) => key !== 'batchesOver' && own(rule, key))
  if (action === 'replace' && rule.replace) return true
  if (!before) return rule.create === true || (paths?.length !== 0 && guards(rule, paths))
  const [was, is] = [before.document, rules.save.intended].map((one) => softDelete?.isMarked(one) ?? false)
  if (was === is) return guards(rule, paths)
  const others = paths?.filter((path) => !softDelete?.paths.some((mark) => isWithin(mark, path)))
  return (is ? rule.delete : rule.create) === true || (others?.length !== 0 && guards(rule, others))
}

/** For what a delete does to its referrers. They are only counted, so a role with a row rule frees none. */
export function allowanceOfEffect(call: Call, { collection: name, path, action }: DeleteEffect): Allowance {
  const isDelete = action === 'cascade'
  const grants = grantsOf(call.runtime, call.caller.roles, collectionNamed(call, name)).filter((grant) =>
    isDelete ? grant.delete : grant.patch,
  )
  const allowances = grants.map((grant) => {
    const { needsApproval: rule = {} } = grant
    return (isDelete ? rule.delete : guards(rule, [path])) ? 0 : limitOf(grant)
  })
  return Math.max(Math.min(...allowances), ...allowances.filter((_, place) => !grants[place]?.rows))
}
