import { isObject, memberOf, sameJson } from '@/components/fields/json'
import { type FilterOperator, filterOperatorsOf } from '@/components/fields/operators'
import { type ReachedField, resolvePath } from '@/components/fields/reference-paths'
import type { Json, JsonObject } from '@/lib/protocol/json'
import { type FilterScope, itemScopeOf, type Referrers, referrersIn, scopeOf } from './filter-scope'

export const joins = ['$and', '$or', '$nor'] as const
export type Join = (typeof joins)[number]

export interface Rule {
  id: number
  field: ReachedField
  operator: FilterOperator
  operand?: Json
}

export interface Group {
  id: number
  join: Join
  children: FilterNode[]
  /** The conditions are about one and the same item of this list, and their paths start at the item. */
  list?: ReachedField
  /** The conditions, if there are any, are about one of these. The document has such a one, or with `hasNone` has not. */
  referrers?: Referrers
  hasNone?: boolean
}

/** A condition that the builder has no controls for. It is kept exactly as it was written. */
export interface RawCondition {
  id: number
  where: JsonObject
}

export type FilterNode = Rule | Group | RawCondition

const isJoin = (key: string | undefined): key is Join => joins.some((join) => join === key)

let lastId = 0

export function newGroup(join: Join, children: FilterNode[] = []): Group {
  return { id: ++lastId, join, children }
}

export function newRule(field: ReachedField): FilterNode {
  const [operator] = filterOperatorsOf(field.shape)
  return operator
    ? { id: ++lastId, field, operator }
    : { id: ++lastId, where: { [field.path]: { $exists: true } } }
}

/** What the conditions inside a group may name. */
export function scopeWithin(
  { list, referrers }: Pick<Group, 'list' | 'referrers'>,
  outer: FilterScope,
): FilterScope {
  if (referrers) return scopeOf(referrers.collection, outer.collections, outer.hops + 1)
  return list ? itemScopeOf(list, outer) : outer
}

/** A rule with two bounds on a field inside a list is written on the list. */
const isOnList = ({ list }: ReachedField, { range }: FilterOperator): boolean => Boolean(list && range)

function ruleOf(field: ReachedField, condition: Json): Rule | undefined {
  for (const operator of filterOperatorsOf(field.shape)) {
    const match = operator.fromCondition(condition)
    if (match && !isOnList(field, operator)) return { id: ++lastId, field, operator, ...match }
  }
  return undefined
}

/** `{ $gte, $lt }` under one path is two rules. */
function rulesOf(field: ReachedField, condition: Json): Rule[] | undefined {
  const whole = ruleOf(field, condition)
  if (whole) return [whole]
  const entries = isObject(condition) ? Object.entries(condition) : []
  if (entries.length < 2 || entries.some(([key]) => !key.startsWith('$'))) return undefined
  const parts = entries.map(([key, operand]) => ruleOf(field, { [key]: operand }))
  return parts.every((part) => part !== undefined) ? parts : undefined
}

function ruleOnList(key: string, condition: Json, { fields, collections }: FilterScope): Rule | undefined {
  const ofItem = memberOf(memberOf(condition, '$not') ?? condition, '$elemMatch')
  const [[member, bounds] = []] = isObject(ofItem) ? Object.entries(ofItem) : []
  const field = member && resolvePath(fields, `${key}.${member}`, collections)
  if (!field) return undefined
  const operators = filterOperatorsOf(field.shape).filter((operator) => isOnList(field, operator))
  const match = operators.find(({ range }) => range === 'within')?.fromCondition(bounds ?? null)
  return (match ? operators : [])
    .map((operator) => ({ id: ++lastId, field, operator, ...match }))
    .find((rule) => sameJson(whereOf(rule), { [key]: condition }))
}

/** What a `$nor` holds when that is one `$referredBy` and no more. */
function deniedReferrers(key: string | undefined, condition: Json | undefined): Json | undefined {
  const [only, another] = key === '$nor' && Array.isArray(condition) ? condition : []
  return another === undefined && Object.keys(only ?? {}).length === 1
    ? memberOf(only, '$referredBy')
    : undefined
}

function referrersGroupOf(key: string, condition: Json, scope: FilterScope): Group | undefined {
  const asked = key === '$referredBy' ? condition : deniedReferrers(key, condition)
  if (!isObject(asked)) return undefined
  const { collection, path, where = {}, ...unknown } = asked
  const referrers = referrersIn(scope).find(
    (known) => known.collection.name === collection && known.path === path,
  )
  if (!referrers || !isObject(where) || Object.keys(unknown).length > 0) return undefined
  return { ...treeOf(where, scopeWithin({ referrers }, scope)), referrers, hasNone: key === '$nor' }
}

function itemGroupOf(list: ReachedField, condition: Json, scope: FilterScope): Group[] | undefined {
  const ofItem = memberOf(condition, '$elemMatch')
  if (!isObject(ofItem) || Object.keys(condition ?? {}).length > 1) return undefined
  const keys = Object.keys(ofItem)
  const isOnMembers = keys.length > 0 && keys.every((key) => !key.startsWith('$') || isJoin(key))
  return isOnMembers ? [{ ...treeOf(ofItem, scopeWithin({ list }, scope)), list }] : undefined
}

function nodesOf(where: JsonObject, scope: FilterScope): FilterNode[] {
  return Object.entries(where).flatMap(([key, condition]): FilterNode[] => {
    const whole = referrersGroupOf(key, condition, scope) ?? ruleOnList(key, condition, scope)
    if (whole) return [whole]
    if (isJoin(key) && Array.isArray(condition) && condition.length > 0 && condition.every(isObject)) {
      return [
        newGroup(
          key,
          condition.map((clause) => nodeOf(clause, scope)),
        ),
      ]
    }
    const field = resolvePath(scope.fields, key, scope.collections)
    const nodes = field && (itemGroupOf(field, condition, scope) ?? rulesOf(field, condition))
    return nodes ?? [{ id: ++lastId, where: { [key]: condition } }]
  })
}

function nodeOf(clause: JsonObject, scope: FilterScope): FilterNode {
  const [first, ...others] = nodesOf(clause, scope)
  // An empty clause matches everything, which matters inside "any" and "none".
  if (!first) return { id: ++lastId, where: clause }
  return others.length > 0 ? newGroup('$and', [first, ...others]) : first
}

export function treeOf(where: JsonObject, scope: FilterScope): Group {
  const nodes = nodesOf(where, scope)
  const [first] = nodes
  const isPlainGroup = first && 'join' in first && !first.list && !first.referrers
  return nodes.length === 1 && isPlainGroup ? first : newGroup('$and', nodes)
}

/** Side by side in one object where that says the same, as a person would write it. */
function conjunction(clauses: JsonObject[]): JsonObject {
  const entries = clauses.flatMap((clause) => Object.entries(clause))
  const areSeparate =
    clauses.every((clause) => Object.keys(clause).length === 1) &&
    new Set(entries.map(([name]) => name)).size === entries.length
  const [[key, condition] = []] = entries
  const isLoneGroup = entries.length === 1 && isJoin(key) && !deniedReferrers(key, condition)
  return areSeparate && !isLoneGroup ? Object.fromEntries(entries) : { $and: clauses }
}

function whereOfRule({ field, operator, operand = null }: Rule): JsonObject {
  const condition = operator.toCondition(operand)
  if (!field.list || !operator.range) return { [field.path]: condition }
  const member = field.path.slice(field.list.length + 1)
  const inOneItem = { $elemMatch: { [member]: memberOf(condition, '$not') ?? condition } }
  return { [field.list]: operator.range === 'within' ? inOneItem : { $not: inOneItem } }
}

/** Undefined for a group that has no conditions and is not about referrers, which says nothing. */
export function whereOf(node: FilterNode): JsonObject | undefined {
  if ('where' in node) return node.where
  if ('field' in node) return whereOfRule(node)
  const clauses = node.children.map(whereOf).filter((clause) => clause !== undefined)
  const where = node.join === '$and' ? conjunction(clauses) : { [node.join]: clauses }
  if (node.referrers) {
    const { collection, path } = node.referrers
    const hasAny = {
      $referredBy: { collection: collection.name, path, ...(clauses.length > 0 && { where }) },
    }
    return node.hasNone ? { $nor: [hasAny] } : hasAny
  }
  if (clauses.length === 0) return undefined
  return node.list ? { [node.list.path]: { $elemMatch: where } } : where
}

export function rulesIn(node: FilterNode): Rule[] {
  if ('join' in node) return node.children.flatMap(rulesIn)
  return 'field' in node ? [node] : []
}

/** Both filters at once. */
export function allOf(first: JsonObject | undefined, second: JsonObject | undefined): JsonObject {
  const clauses = [first, second].flatMap((where) =>
    Object.entries(where ?? {}).flatMap(([key, condition]) =>
      key === '$and' && Array.isArray(condition) && condition.every(isObject)
        ? condition
        : [{ [key]: condition }],
    ),
  )
  return clauses.length === 1 && clauses[0] ? clauses[0] : conjunction(clauses)
}
