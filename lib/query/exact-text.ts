// A collation applies to a query's filter as well as to its sort, and even the strictest takes `é` for `e` with an
// accent after it. Patterns ignore it, so a filter keeps its meaning if they stand for its comparisons with text.
import { BSONRegExp } from 'mongodb'
import { bsonTypeOf } from '../fields/bson/stored.ts'
import { isPlainObject, type Members } from '../fields/objects.ts'
import { literalPattern, type Condition } from './conditions.ts'

/** A pattern has a limit on its size, and a list of them is tried one by one. */
const MOST_CHARACTERS = 2000
const MOST_PATTERNS = 500
const UNCOLLATED_OPERATORS = ['$regex', '$options', '$exists', '$type', '$size', '$mod']
const TEXTLESS_TYPES = [
  'ObjectId',
  'Binary',
  'Int32',
  'Long',
  'Double',
  'Decimal128',
  'Timestamp',
  'BSONRegExp',
]

class DependsOnCollation extends Error {}

/** A condition that finds under any collation what this one finds under none. Undefined where there is none. */
export function withExactText(condition: Condition): Condition | undefined {
  try {
    return exactMembers(condition)
  } catch (error) {
    if (error instanceof DependsOnCollation) return undefined
    throw error
  }
}

/** The members of a condition, or the operators on one field. `$elemMatch` takes either. */
function exactMembers(members: unknown): Members {
  if (!isPlainObject(members)) return textless(members) as Members
  const entries = Object.entries(members).map(([key, operand]) => exactMember(key, operand))
  const exact = Object.fromEntries(entries)
  // `$eq` beside `$in` would come to one key.
  if (Object.keys(exact).length < entries.length) throw new DependsOnCollation()
  return exact
}

function exactMember(key: string, operand: unknown): [string, unknown] {
  if (!key.startsWith('$')) {
    const hasOperators = isPlainObject(operand) && Object.keys(operand)[0]?.startsWith('$')
    return [key, hasOperators ? exactMembers(operand) : exactValue(operand)]
  }
  if (UNCOLLATED_OPERATORS.includes(key)) return [key, operand]
  if (['$not', '$elemMatch'].includes(key)) return [key, exactMembers(operand)]
  if (['$and', '$or', '$nor'].includes(key) && Array.isArray(operand)) return [key, operand.map(exactMembers)]
  if (['$in', '$nin', '$all'].includes(key) && Array.isArray(operand))
    return [key, operand.length > MOST_PATTERNS ? textless(operand) : operand.map(exactValue)]
  if (['$eq', '$ne'].includes(key) && typeof operand === 'string')
    return [key === '$eq' ? '$in' : '$nin', [exactValue(operand)]]
  if (['$eq', '$ne', '$gt', '$gte', '$lt', '$lte'].includes(key)) return [key, textless(operand)]
  throw new DependsOnCollation()
}

function exactValue(value: unknown): unknown {
  const isShortText = typeof value === 'string' && value.length <= MOST_CHARACTERS
  return isShortText ? new BSONRegExp(`^${literalPattern(value)}\\z`) : textless(value)
}

function textless(value: unknown): unknown {
  if (Array.isArray(value) || isPlainObject(value)) Object.values(value).forEach(textless)
  else if (
    !(value === null || value instanceof Date || value instanceof RegExp || value instanceof Uint8Array) &&
    !['number', 'bigint', 'boolean'].includes(typeof value) &&
    !TEXTLESS_TYPES.includes(bsonTypeOf(value) ?? '')
  )
    throw new DependsOnCollation()
  return value
}
