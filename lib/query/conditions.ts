import { own, type Members } from '../fields/objects.ts'

/** A MongoDB filter that has been checked. An empty one matches everything. */
export type Condition = Members

export const NOTHING: Condition = { _id: { $in: [] } }

export function isUnconditional(condition: Condition): boolean {
  return Object.keys(condition).length === 0
}

export function allOf(conditions: (Condition | undefined)[]): Condition {
  const real = conditions.filter((condition) => condition !== undefined && !isUnconditional(condition))
  return real.length > 1 ? { $and: real } : (real[0] ?? {})
}

export function anyOf(conditions: Condition[]): Condition {
  if (conditions.some(isUnconditional)) return {}
  return conditions.length > 1 ? { $or: conditions } : (conditions[0] ?? NOTHING)
}

export function withIds(ids: unknown[]): Condition {
  return { _id: ids.length === 1 ? { $eq: ids[0] } : { $in: ids } }
}

/** The first id of a condition that `withIds` made, and that nothing has been added to. */
export function firstIdOf({ _id, ...others }: Condition): unknown {
  return isUnconditional(others) ? (own(_id, '$eq') ?? own(own(_id, '$in'), '0')) : undefined
}

/** A pattern that matches this text and nothing else. */
export function literalPattern(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&').replaceAll('\0', '\\x00')
}
