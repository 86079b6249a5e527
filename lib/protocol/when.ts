// The condition of a section. It is the part of `where` that a form can judge by itself, as the person types.
import type { Json, JsonObject } from './json.ts'

export const JOINING_OPERATORS = ['$and', '$or', '$nor']

/** `{status: 'paid'}` is short for `{status: {$eq: 'paid'}}`. */
export function testsOf(condition: Json): [operator: string, operand: Json][] {
  const tests =
    typeof condition === 'object' && !Array.isArray(condition) ? Object.entries(condition ?? {}) : []
  return tests.length > 0 ? tests : [['$eq', condition]]
}

export function pathsInWhen(when: JsonObject = {}): string[] {
  return Object.entries(when).flatMap(([key, parts]) =>
    JOINING_OPERATORS.includes(key) ? (parts as JsonObject[]).flatMap((part) => pathsInWhen(part)) : key,
  )
}
