import { z } from 'zod'
import type { Collection, Report } from '../collections/collection.ts'
import { checkFieldPath, didYouMean } from '../collections/definitions.ts'
import { messageOf } from '../errors.ts'
import { isPlainObject } from '../fields/objects.ts'
import type { ApprovalRule } from '../protocol/approval-rule.ts'
import type { JsonObject } from '../protocol/json.ts'
import { parseWhere, type FilterLimits } from '../query/where.ts'

const flag = z.boolean().optional()
const condition = z.custom<JsonObject>(isPlainObject, 'must be true or a condition on the parameters')

export const needsApprovalOption = z
  .union([
    z.boolean(),
    z.strictObject({
      create: flag,
      patch: z.union([z.boolean(), z.array(z.string())]).optional(),
      replace: flag,
      delete: flag,
      operations: z.union([z.boolean(), z.record(z.string(), z.union([z.boolean(), condition]))]).optional(),
      batchesOver: z.int().nonnegative().optional(),
    }),
  ])
  .optional()

/** A misspelt name would let a write through unasked, so each is checked. */
export function compileApprovalRule(
  option: z.infer<typeof needsApprovalOption>,
  collection: Collection,
  limits: FilterLimits,
  place: string,
  report: Report,
): ApprovalRule | undefined {
  if (!option) return undefined
  if (option === true) return { create: true, patch: true, replace: true, delete: true, operations: true }
  for (const path of Array.isArray(option.patch) ? option.patch : [])
    checkFieldPath(collection, path, `${place}.patch`, report)
  for (const [name, where] of Object.entries(option.operations ?? {})) {
    const at = `${place}.operations.${name}`
    const shape = collection.operations.get(name)?.parameters.shape
    if (!shape) report(at, 'is not an operation', didYouMean(name, [...collection.operations.keys()]))
    if (!shape || typeof where === 'boolean') continue
    try {
      parseWhere(where, { view: { shape, undeclared: false }, limits, isRowRule: true })
    } catch (error) {
      report(at, messageOf(error), 'Write a `where` on the parameters, such as { amount: { $gt: 100 } }.')
    }
  }
  return option
}
