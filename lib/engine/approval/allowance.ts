import { grantsOf, writingView, type Grant } from '../../access/view.ts'
import type { Collection } from '../../collections/collection.ts'
import { isWithin } from '../../errors.ts'
import type { StoredDocument } from '../../fields/bson/stored.ts'
import { Decoder } from '../../fields/decoder.ts'
import { own } from '../../fields/objects.ts'
import { resolvePath, type FieldPath } from '../../fields/paths.ts'
import type { ApprovalRule } from '../../protocol/approval-rule.ts'
import type { DeleteEffect } from '../../protocol/deletion.ts'
import { mentionedPaths } from '../../query/mentions.ts'
import { parseWhere } from '../../query/where.ts'
import type { Call } from '../call.ts'
import type { Change } from '../change/change.ts'
import { collectionNamed } from '../collections.ts'
import { matchesFilter, matchingGrants } from '../match-filter.ts'
import type { Plan } from '../write/request.ts'
import type { Allowance } from './review.ts'
import { changedFields, editedFields, projected } from './touched.ts'

export type WriteKind = 'create' | 'patch' | 'delete'

/** To set the mark of a soft delete is to delete, and to clear it is to create. */
export function kindOfWrite(
  { softDelete }: Collection,
  from?: StoredDocument,
  to?: StoredDocument,
): WriteKind {
  const [was, is] = [from, to].map((version) => version !== undefined && !softDelete?.isMarked(version))
  return !from ? 'create' : !to ? 'delete' : was === is ? 'patch' : is ? 'create' : 'delete'
}

/** One document by itself is no batch. */
function limitOf({ batchId }: Change, { needsApproval }: Grant): Allowance {
  return Math.max(batchId ? 0 : 1, needsApproval?.batchesOver ?? Infinity)
}

/** Whether a rule holds back a write that changes these fields. Undefined stands for any field. */
function guards({ patch }: ApprovalRule, paths: string[] | undefined): boolean {
  if (!Array.isArray(patch)) return patch === true
  return patch.some((guarded) => paths?.some((path) => isWithin(path, guarded)) ?? true)
}

/** Roles add up, so a write is free if any one role could make all of it without asking. Otherwise each must let it go. */
export async function allowanceOf(change: Change, collection: Collection, plan: Plan): Promise<Allowance> {
  // The undo of effects alone has no grants of its own.
  const grants =
    'none' in plan.rules ? grantsOf(change.runtime, change.caller.roles, collection) : plan.grants
  if (!grants.some(({ needsApproval }) => needsApproval)) return Infinity
  const fields = plan.before
    ? editedFields(collection, plan)
    : plan.lastVersion && changedFields(collection.shape, plan.lastVersion, plan.exact?.document)
  const alone = grants.length > 1 ? await sufficingGrants(change, collection, plan) : grants
  const allowances = await Promise.all(
    (alone.length > 0 ? alone : grants).map(async (grant) =>
      (await holdsBack(change, collection, plan, grant.needsApproval ?? {}, fields))
        ? 0
        : limitOf(change, grant),
    ),
  )
  return (alone.length > 0 ? Math.max : Math.min)(...allowances)
}

/** The roles that need no other to name each field, to reach the result, or to set or clear a soft delete's mark. */
async function sufficingGrants(call: Call, collection: Collection, plan: Plan): Promise<Grant[]> {
  const { grants, rules, before, action, isSoftDelete } = plan
  if (!('save' in rules) || isSoftDelete) return grants
  const { intended } = rules.save
  const kind = kindOfWrite(collection, before?.document, intended)
  const needsKind = before && (kind === 'delete' || action === 'restore')
  const hides = (some: Grant[], path: string): boolean =>
    resolvePath(writingView(collection, some, action === 'replace').shape, path, false) === 'withheld'
  const named = editedFields(collection, plan).filter(({ path }) => !hides(grants, path))
  const [reaching = []] = await matchingGrants(call, collection, grants, [intended])
  return reaching.filter(
    (grant) => (!needsKind || grant[kind]) && !named.some(({ path }) => hides([grant], path)),
  )
}

async function holdsBack(
  call: Call,
  collection: Collection,
  plan: Plan,
  rule: ApprovalRule,
  fields: FieldPath[] = [],
): Promise<boolean> {
  const { rules, before, action, isSoftDelete, isReplacement } = plan
  if (await holdsOperation(call, plan, rule)) return true
  if ('operation' in rules) return false
  if ('remove' in rules) return rule.delete === true
  if (!('save' in rules)) return Object.keys(rule).some((key) => key !== 'batchesOver' && own(rule, key))
  if (rule.replace && (action === 'replace' || isReplacement)) return true
  // Only a role that may replace gets a fixed field back by a restore.
  const restoresFixed =
    before && action === 'restore' && fields.some(({ field }) => field.readOnly === 'fixed')
  if (rule.replace && restoresFixed) return true
  const kind = kindOfWrite(collection, before?.document, rules.save.intended)
  if (kind !== 'patch' && rule[kind]) return true
  // A setter may write to any field.
  const paths = fields.some(({ field }) => field.isInput) ? undefined : fields.map(({ path }) => path)
  const isMark = (path: string): boolean =>
    Boolean(collection.softDelete?.paths.some((mark) => isWithin(mark, path)))
  const isEdit =
    (before && (kind === 'patch' || action === 'replace' || (action === 'update' && !isSoftDelete))) ||
    !paths?.every(isMark)
  return (isEdit || Array.isArray(rule.patch)) && guards(rule, paths)
}

async function holdsOperation(call: Call, { operation, rules }: Plan, rule: ApprovalRule): Promise<boolean> {
  if (operation === undefined) return false
  const where = typeof rule.operations === 'object' ? own(rule.operations, operation) : rule.operations
  // History does not keep the parameters of an operation that is being undone.
  if (typeof where !== 'object' || !('operation' in rules)) return Boolean(where)
  const { shape } = rules.operation.parameters
  const context = { view: { shape, undeclared: false }, limits: call.runtime.limits, caller: call.caller }
  const condition = parseWhere(where, { ...context, isRowRule: true })
  const input = new Decoder({ trusted: true }).decode(rules.input, shape) as StoredDocument
  // To a method, a refund of no amount may well be one of everything.
  const isLeftOut = (path: string): boolean =>
    (projected(input, path.split('.').filter(Boolean)) ?? null) === null
  return (
    mentionedPaths(condition).some(isLeftOut) || (await matchesFilter(call, [input], condition))[0] === true
  )
}

/** For a write beside the document's own. Its document is not judged, so a role with a row rule frees none. */
export function allowanceBeside(
  change: Change,
  collection: Collection,
  kind: WriteKind,
  paths: string[],
): Allowance {
  const all = grantsOf(change.runtime, change.caller.roles, collection)
  const able = all.filter((grant) => grant[kind])
  const allowanceBy = (grant: Grant): Allowance => {
    const { needsApproval: rule = {} } = grant
    return (kind === 'patch' ? guards(rule, paths) : rule[kind]) ? 0 : limitOf(change, grant)
  }
  const strictest = Math.min(...(able.length > 0 ? able : all).map(allowanceBy))
  return Math.max(strictest, ...able.filter(({ rows }) => !rows).map(allowanceBy))
}

/** For what a delete does to its referrers. */
export function allowanceOfEffect(change: Change, { collection, path, action }: DeleteEffect): Allowance {
  return allowanceBeside(
    change,
    collectionNamed(change, collection),
    action === 'cascade' ? 'delete' : 'patch',
    [path],
  )
}
