import { z } from 'zod'
import { storedFieldAt, type FieldScope } from './field-scope.ts'
import { isWrapped } from '../fields/bson/extended-json.ts'
import { isPlainObject, type Members } from '../fields/objects.ts'
import { itemShapes } from '../fields/paths.ts'
import { Refusal } from '../errors.ts'
import { allOf, anyOf, literalPattern, type Condition } from './conditions.ts'
import { badCondition, listOf, requireComparison, valuesOf, type FilteredField } from './operands.ts'
import { resolvePlaceholder, isPlaceholder, NO_VALUE_YET, type Placeholders } from './placeholders.ts'
import { conditionThrough, referrersCondition, type Joiner } from './asked-joins.ts'
import { hopOn } from './hops.ts'

export interface FilterLimits {
  nesting: number
  filterConditions: number
  filterValues: number
}

export interface WhereContext extends Placeholders {
  view: FieldScope
  limits: FilterLimits
  /** A row rule is also tried on single documents, where there is no text index. */
  isRowRule?: boolean
  /** Told of a `$text`, whose fields only the collection's indexes know. */
  onText?(): void
  /** Without it, a filter stays within its collection. */
  join?: Joiner
}

const typeNames =
  'double string object array binData undefined objectId bool date null regex dbPointer javascript symbol javascriptWithScope int timestamp long decimal minKey maxKey number'
const bsonType = z.union([z.enum(typeNames.split(' ')), z.int().min(1).max(19)])
const bsonTypes = z.union([bsonType, z.array(bsonType).min(1)])
const textSearch = z.strictObject({
  $search: z.string(),
  $language: z.string().optional(),
  $caseSensitive: z.boolean().optional(),
  $diacriticSensitive: z.boolean().optional(),
})
const LOGICAL = ['$and', '$or', '$nor']

/** Parses a caller's filter by a closed grammar. What it returns holds nothing that it did not build. */
export function parseWhere(where: unknown, context: WhereContext): Condition {
  return new WhereParser(context).conditions(where, '', 0)
}

class WhereParser {
  private readonly context: WhereContext
  private readonly used = { filterConditions: 0, filterValues: 0 }

  constructor(context: WhereContext) {
    this.context = context
  }

  /** `prefix` is the list whose items an `$elemMatch` is about, with its dot. */
  conditions(where: unknown, prefix: string, depth: number): Condition {
    if (!isPlainObject(where)) throw new Refusal('bad_query', 'A filter must be a JSON object.')
    this.descend(depth)
    return allOf(
      Object.entries(where).map(([key, value]) => {
        if (LOGICAL.includes(key)) return this.logical(key, value, prefix, depth)
        this.spend('filterConditions', 1)
        if (key === '$text' && !prefix && !this.context.isRowRule) return this.text(value)
        const { join } = this.context
        if (key === '$referredBy' && join && !prefix) return referrersCondition(value, join)
        if (key.startsWith('$')) throw unknownOperator(key)
        const joined = join && this.through(key, value, prefix, join)
        if (joined) return joined
        const asksOnlyExists = isPlainObject(value) && Object.keys(value).join() === '$exists'
        const { path, ...field } = storedFieldAt(this.context.view, prefix + key, asksOnlyExists)
        const relative = path.split('.').slice(prefix.split('.').length - 1)
        const tests = this.tests(value, { ...field, name: prefix + key }, depth + 1)
        return allOf(tests.map((test) => conditionOn(relative.join('.'), test)))
      }),
    )
  }

  /** Undefined unless the condition is about the target of a reference. */
  private through(key: string, condition: unknown, prefix: string, join: Joiner): Condition | undefined {
    const operators = hasOperators(condition) ? condition : { $eq: condition }
    const { $elemMatch: item, ...others } = operators
    const isOnTarget = isPlainObject(item) && Object.keys(item).length > 0 && isOnMembers(item)
    const own = hopOn(this.context.view, prefix + key)
    const hop = own ?? (isOnTarget ? hopOn(this.context.view, `${prefix}${key}._id`) : undefined)
    if (!hop) return undefined
    const localField = hop.localField
      .split('.')
      .slice(prefix.split('.').length - 1)
      .join('.')
    if (own) return conditionThrough({ ...hop, localField }, operators, join)
    const rest = Object.keys(others).length > 0 ? this.conditions({ [key]: others }, prefix, 0) : undefined
    return allOf([join({ hop: { ...hop, localField }, where: item }), rest])
  }

  private logical(operator: string, parts: unknown, prefix: string, depth: number): Condition {
    if (!Array.isArray(parts) || parts.length === 0) {
      throw new Refusal('bad_query', `${operator} needs a list of one or more conditions.`)
    }
    this.spend('filterValues', parts.length)
    return { [operator]: parts.map((part) => this.conditions(part, prefix, depth + 1)) }
  }

  private text(search: unknown): Condition {
    const sent = isPlainObject(search) && { ...search, $search: this.literal(search.$search) }
    const { data } = textSearch.safeParse(sent)
    if (!data) throw new Refusal('bad_query', '$text must be written as {"$search": "words"}.')
    this.context.onText?.()
    return { $text: data }
  }

  /** One object of operators, or more where two of them would take the same key. */
  private tests(condition: unknown, subject: FilteredField, depth: number): Members[] {
    this.descend(depth)
    const operators = hasOperators(condition) ? condition : { $eq: condition }
    if ('$options' in operators && !('$regex' in operators))
      throw badCondition(subject, 'has $options without $regex')
    const tests: Members[] = []
    for (const operator of Object.keys(operators).filter((key) => key !== '$options')) {
      const test = this.test(operator, operators, subject, depth)
      const free = tests.find((known) => Object.keys(test).every((key) => !(key in known)))
      if (free) Object.assign(free, test)
      else tests.push(test)
    }
    return tests
  }

  private test(operator: string, operators: Members, subject: FilteredField, depth: number): Members {
    const operand = operators[operator]
    const values = (one: unknown): unknown[] => valuesOf(one, subject, this.context)
    const list = (): unknown[] => {
      const items = listOf(operand, subject, operator, this.context)
      this.spend('filterValues', items.length)
      return items
    }
    switch (operator) {
      case '$eq':
      case '$ne': {
        const meant = values(operand)
        return meant.length === 1
          ? { [operator]: meant[0] }
          : { [operator === '$eq' ? '$in' : '$nin']: meant }
      }
      case '$gt':
      case '$gte':
      case '$lt':
      case '$lte':
        requireComparison(subject, 'order', operator)
        return { [operator]: values(operand)[0] }
      case '$in':
      case '$nin':
        return { [operator]: list().flatMap(values) }
      case '$all':
        requireComparison(subject, 'items', operator)
        return { $all: list().map((item) => values(item)[0]) }
      case '$exists':
        if (![true, false, 1, 0].includes(operand as boolean))
          throw badCondition(subject, 'needs true or false for $exists')
        return { $exists: Boolean(operand) }
      case '$type':
        if (!bsonTypes.safeParse(operand).success)
          throw badCondition(subject, 'needs the name of a BSON type for $type')
        return { $type: operand }
      case '$size':
        return this.size(operand, subject)
      case '$regex':
        return this.pattern(operand, operators.$options ?? '', subject)
      case '$not':
        return { $not: this.single(operand, subject, depth, operator) }
      case '$elemMatch': {
        requireComparison(subject, 'items', operator)
        if (!isPlainObject(operand)) throw badCondition(subject, 'needs an object for $elemMatch')
        if (isOnMembers(operand))
          return { $elemMatch: this.conditions(operand, `${subject.name}.`, depth + 1) }
        const items = { ...subject, shapes: [...subject.shapes, ...itemShapes(subject.shapes)] }
        return { $elemMatch: this.single(operand, items, depth, operator) }
      }
      default:
        throw operator.startsWith('$')
          ? unknownOperator(operator)
          : badCondition(subject, `mixes operators with "${operator}"`)
    }
  }

  private single(operand: unknown, subject: FilteredField, depth: number, operator: string): Members {
    const [only, another] = hasOperators(operand) ? this.tests(operand, subject, depth + 1) : []
    if (!only || another) throw badCondition(subject, `needs an object of distinct operators for ${operator}`)
    return only
  }

  private size(operand: unknown, subject: FilteredField): Members {
    requireComparison(subject, 'items', '$size')
    const size = resolvePlaceholder(operand, { kind: 'number', integer: true, min: 0 }, this.context)
    if (size === NO_VALUE_YET || z.int32().nonnegative().safeParse(size).success) return { $size: size }
    throw badCondition(subject, 'needs a whole number for $size')
  }

  private pattern(operand: unknown, options: unknown, subject: FilteredField): Members {
    requireComparison(subject, 'pattern', '$regex')
    const text = this.literal(operand)
    if (typeof text !== 'string') throw badCondition(subject, 'needs text for $regex')
    // What a person types for a parameter is text, not a pattern.
    const pattern = isPlaceholder(operand) ? literalPattern(text) : text
    if (pattern.includes('\0') || pattern.length > 8000)
      throw badCondition(subject, 'has a $regex that is not valid')
    if (typeof options !== 'string' || !/^[imsx]{0,4}$/.test(options)) {
      throw badCondition(subject, 'takes only the $options i, m, s and x')
    }
    return { $regex: pattern, ...(options && { $options: options }) }
  }

  private literal(operand: unknown): unknown {
    const text = resolvePlaceholder(operand, { kind: 'text' }, this.context)
    return text === NO_VALUE_YET ? '' : text
  }

  private descend(depth: number): void {
    const most = Math.min(this.context.limits.nesting, MOST_FILTER_LEVELS)
    if (depth > most)
      throw new Refusal('over_limit', `The filter nests more than ${most} levels deep (limits.nesting).`)
  }

  private spend(limit: 'filterConditions' | 'filterValues', amount: number): void {
    const most = this.context.limits[limit]
    if ((this.used[limit] += amount) <= most) return
    const what = limit === 'filterValues' ? 'values' : 'conditions'
    throw new Refusal('over_limit', `The filter has more than ${most} ${what} (limits.${limit}).`)
  }
}

// MongoDB takes 200 levels of BSON, and one level here can become four.
const MOST_FILTER_LEVELS = 40

/** Up to 7.0, MongoDB matches BSON's old `undefined` with null. This keeps it so on every series. */
function conditionOn(path: string, test: Members): Condition {
  if (!namesNull(test)) return { [path]: test }
  const isUndefined = { [path]: { $type: 'undefined' } }
  const parts = Object.entries(test).filter(([operator, operand]) => namesNull({ [operator]: operand }))
  const others = Object.entries(test).filter(([operator]) => !parts.some(([known]) => known === operator))
  return allOf([
    others.length > 0 ? { [path]: Object.fromEntries(others) } : undefined,
    ...parts.map(([operator, operand]) => {
      if (operator === '$not') return { $nor: [conditionOn(path, operand as Members)] }
      const asked = { [path]: { [operator]: operand } }
      return ['$eq', '$in'].includes(operator)
        ? anyOf([asked, isUndefined])
        : allOf([asked, { $nor: [isUndefined] }])
    }),
  ])
}

function namesNull({ $eq, $ne, $in, $nin, $not }: Members): boolean {
  return [$eq, $ne, ...[$in, $nin].flat()].includes(null) || (isPlainObject($not) && namesNull($not))
}

function isOnMembers(item: Members): boolean {
  return Object.keys(item).every((key) => !key.startsWith('$') || LOGICAL.includes(key))
}

function hasOperators(value: unknown): value is Members {
  if (!isPlainObject(value) || isWrapped(value) || isPlaceholder(value)) return false
  return Object.keys(value).some((key) => key.startsWith('$'))
}

function unknownOperator(operator: string): Refusal {
  return new Refusal('bad_query', `The operator ${operator.slice(0, 100)} is not allowed here.`)
}
