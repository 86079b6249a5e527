import { z } from 'zod'
import { Refusal } from '../errors.ts'
import { isPlainObject, type Members } from '../fields/objects.ts'
import { allOf, anyOf, type Condition } from './conditions.ts'
import type { Hop } from './hops.ts'

/** "Some document over there meets `where`", which is still as the caller sent it. */
export type AskedJoin = { where: unknown } & ({ hop: Hop } | { collection: string; path: string })

/** Gives the condition that stands for a join. */
export type Joiner = (asked: AskedJoin) => Condition

const referredBy = z.strictObject({
  collection: z.string(),
  path: z.string(),
  where: z.unknown().default({}),
})

export function referrersCondition(operand: unknown, join: Joiner): Condition {
  const { data } = referredBy.safeParse(operand)
  if (data) return join(data)
  throw new Refusal('bad_query', '$referredBy must be written as {"collection", "path", "where"}.')
}

function oppositeOf(operator: string, operand: unknown): Members | undefined {
  if (operator === '$ne') return { $eq: operand }
  if (operator === '$nin') return { $in: operand }
  if (operator === '$exists' && (operand === false || operand === 0)) return { $exists: true }
  const isOperators = isPlainObject(operand) && Object.keys(operand).some((key) => key.startsWith('$'))
  return operator === '$not' && isOperators ? operand : undefined
}

function matchesMissing([operator, operand]: [string, unknown]): boolean {
  return operator === '$eq'
    ? operand === null
    : operator === '$in' && Array.isArray(operand) && operand.includes(null)
}

/** A test of a path through a reference. As in MongoDB, a negation holds where no target meets its opposite. */
export function conditionThrough(hop: Hop, operators: Members, join: Joiner): Condition {
  const entries = Object.entries(operators)
  const negations = entries.flatMap(([operator, operand]) => {
    const opposite = oppositeOf(operator, operand)
    return opposite ? { $nor: [conditionThrough(hop, opposite, join)] } : []
  })
  const tests = entries.filter(([operator, operand]) => !oppositeOf(operator, operand))
  if (tests.length === 0) return allOf(negations)
  const met = join({ hop, where: { [hop.rest]: Object.fromEntries(tests) } })
  const withoutTarget = tests.every(matchesMissing) ? [{ $nor: [join({ hop, where: {} })] }] : []
  return allOf([anyOf([met, ...withoutTarget]), ...negations])
}
