// A person gives a date parameter as a day or a minute. The URL and the API get its edges, as exact values.
import { memberOf, objectOf } from '@/components/fields/json'
import { periodShape } from '@/components/fields/periods'
import type { JsonObject } from '@/lib/protocol/json'
import type { ObjectShape } from '@/lib/protocol/shape'
import { type Group, type Rule, rulesIn } from './filter-tree'
import { parameterOf, parametersIn } from './placeholders'

/** One value cannot be both the start of a day and its end. */
export function sharesAcrossEdges({ operand, operator }: Rule, root: Group): boolean {
  const name = parameterOf(operand)
  return (
    name !== undefined &&
    rulesIn(root).some(
      (other) =>
        parameterOf(other.operand) === name && other.operator.parameter?.edge !== operator.parameter?.edge,
    )
  )
}

type PeriodParameter = NonNullable<Rule['operator']['parameter']> & { name: string; derived: string[] }

function periodsIn(root: Group): PeriodParameter[] {
  return rulesIn(root).flatMap((rule) => {
    const [name, { parameter, toCondition }] = [parameterOf(rule.operand), rule.operator]
    if (name === undefined || !parameter || sharesAcrossEdges(rule, root)) return []
    const derived = parametersIn(toCondition({ $param: name })).filter((other) => other !== name)
    return [{ name, derived, ...parameter }]
  })
}

/** The parameters that the console works out from others, and never asks for. */
export const derivedIn = (root: Group): string[] => periodsIn(root).flatMap(({ derived }) => derived)

export function shownParams(root: Group, sent: JsonObject = {}): JsonObject {
  const given = Object.entries(sent).filter(([name]) => !derivedIn(root).includes(name))
  const shown = periodsIn(root).map(({ name, read }) => [name, read(name, sent)] as const)
  return objectOf([...new Map([...given, ...shown])])
}

export function sentParams(root: Group, shown: JsonObject): JsonObject {
  const edges = periodsIn(root).map(({ name, write }) => {
    const value = memberOf(shown, name)
    return value === undefined ? {} : write(name, value)
  })
  return Object.fromEntries([shown, ...edges].flatMap((values) => Object.entries(values)))
}

export function askedShape(root: Group, parameters: ObjectShape): ObjectShape {
  const periods = periodsIn(root)
  const fields = parameters.fields
    .filter((field) => !derivedIn(root).includes(field.name))
    .map((field) =>
      periods.some(({ name }) => name === field.name) ? { ...field, shape: periodShape } : field,
    )
  return { ...parameters, fields }
}
