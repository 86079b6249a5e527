import type { Collection } from '../collections/collection.ts'
import { declaredShapeOf } from '../collections/secrets/guesses.ts'
import { toExtendedJson } from '../fields/bson/extended-json.ts'
import { isPlainObject, type Members } from '../fields/objects.ts'
import { Refusal } from '../errors.ts'
import { bytesOf, snapshotOf } from '../fields/bson/stored.ts'
import type { Caller } from '../protocol/manifest.ts'
import { anyOf, NOTHING, type Condition } from '../query/conditions.ts'
import { parseWhere, type FilterLimits, type WhereContext } from '../query/where.ts'
import type { Grant } from './view.ts'

export interface RowRuleContext {
  caller: Caller
  runtime: { limits: FilterLimits }
}

/** The documents that one role reaches for this caller. */
export function rowFilterOf(asker: RowRuleContext, collection: Collection, { rows, role }: Grant): Condition {
  if (!rows) return {}
  const rule = typeof rows === 'function' ? rows(asker.caller) : rows
  if (!isPlainObject(rule)) throw new Error(`The row rule of the role "${role}" must return a condition.`)
  return filterOfRule(asker, collection, rule)
}

/** The documents that a condition in the config means for this caller. */
export function filterOfRule(
  { caller, runtime }: RowRuleContext,
  collection: Collection,
  rule: Members,
): Condition {
  // Left out, an undefined value would drop its condition and open every row.
  if (holdsUndefined(rule)) return NOTHING
  try {
    return parseRule(collection, rule, { limits: runtime.limits, caller })
  } catch (error) {
    // A caller whose id or address cannot be a value of the field owns no row.
    if (error instanceof Refusal) return NOTHING
    throw error
  }
}

export function parseRule(
  { shape }: Collection,
  rule: Members,
  context: Omit<WhereContext, 'view'>,
): Condition {
  const view = { shape: declaredShapeOf(shape), undeclared: false }
  return parseWhere(toExtendedJson(snapshotOf(bytesOf(rule)).document), { ...context, view, isRowRule: true })
}

export function rowFilterOfAny(asker: RowRuleContext, collection: Collection, grants: Grant[]): Condition {
  return anyOf(grants.map((grant) => rowFilterOf(asker, collection, grant)))
}

export function holdsUndefined(value: unknown): boolean {
  if (Array.isArray(value) || isPlainObject(value)) return Object.values(value).some(holdsUndefined)
  return value === undefined
}
