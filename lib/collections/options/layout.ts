import { variantsOf } from '../../fields/members.ts'
import { isPlainObject } from '../../fields/objects.ts'
import { fieldPaths, type FieldPath } from '../../fields/paths.ts'
import type { Json, JsonObject } from '../../protocol/json.ts'
import type { LayoutSection } from '../../protocol/layout.ts'
import type { Shape } from '../../protocol/shape.ts'
import { JOINING_OPERATORS, testsOf } from '../../protocol/when.ts'
import type { Collection, Report } from '../collection.ts'
import { didYouMean } from '../definitions.ts'
import { declaredShapeOf } from '../secrets/guesses.ts'

type Complain = (message: string, hint: string) => void

const OPERATORS = ['$eq', '$ne', '$in', '$nin', '$gt', '$gte', '$lt', '$lte', '$exists']

/** Reports the sections that a form could not draw. */
export function checkLayout({ shape, ctor, layout = [] }: Collection, place: string, report: Report): void {
  const shapes = [...variantsOf(declaredShapeOf(shape)), ...(ctor ? [ctor.parameters.shape] : [])]
  const fields = shapes.flatMap((each) => fieldPaths(each))
  const named = new Set<string>()
  for (const [index, section] of layout.entries()) {
    const at = `${place}[${index}]`
    checkKeys(section, (...mistake) => report(at, ...mistake))
    for (const path of section.fields) {
      const complain: Complain = (...mistake) => report(`${at}.fields`, ...mistake)
      if (named.has(path)) complain(`"${path}" is named twice`, 'A field has one place in the form.')
      else checkPlaceable(path, fields, complain)
      named.add(path)
    }
    if (section.when) checkWhen(section.when, fields, (...mistake) => report(`${at}.when`, ...mistake))
  }
}

function checkKeys({ title, tab, side, collapsed }: LayoutSection, complain: Complain): void {
  if (tab && side) complain('has both tab and side', 'The side column shows beside every tab. Remove one.')
  if (collapsed && !title) complain('is collapsed, and has no title to open it by', 'Add a title.')
}

function findField(
  path: string,
  fields: FieldPath[],
  complain: Complain,
  hint?: string,
): FieldPath | undefined {
  const found = fields.find((field) => field.path === path)
  const known = [...new Set(fields.map((field) => field.path))]
  if (!found) complain(`"${path}" is not a field`, hint ?? didYouMean(path, known))
  return found
}

function checkPlaceable(path: string, fields: FieldPath[], complain: Complain): void {
  if (!findField(path, fields, complain)) return
  const whole = fields.find(
    (outer) => path.startsWith(`${outer.path}.`) && outer.field.shape.kind !== 'object',
  )
  if (whole)
    complain(`"${path}" is inside "${whole.path}", which is edited as a whole`, `Name "${whole.path}".`)
}

function checkWhen(when: JsonObject, fields: FieldPath[], complain: Complain): void {
  for (const [key, condition] of Object.entries(when)) {
    if (JOINING_OPERATORS.includes(key)) {
      if (Array.isArray(condition) && condition.length > 0 && condition.every(isPlainObject))
        for (const part of condition) checkWhen(part as JsonObject, fields, complain)
      else complain(`${key} needs a list of one or more conditions`, 'Correct it.')
    } else if (key.startsWith('$')) {
      complain(
        `cannot hold ${key}, since a form judges it`,
        `Use a field, or ${JOINING_OPERATORS.join(', ')}.`,
      )
    } else checkCondition(key, condition, fields, complain)
  }
}

function checkCondition(path: string, condition: Json, fields: FieldPath[], complain: Complain): void {
  const isThrough = fields.some((one) => one.shape.kind === 'reference' && path.startsWith(`${one.path}.`))
  const hint = isThrough
    ? "A form judges only the document's own fields, and follows no reference."
    : undefined
  const found = findField(path, fields, complain, hint)
  if (!found) return
  if (found.field.secret || found.field.readOnly === 'calculated') {
    const reason = found.field.secret ? 'is secret' : 'is calculated on the server'
    return complain(`cannot hold "${path}", which ${reason}`, 'Use a field that the form holds.')
  }
  const shapes = fields.filter((field) => field.path === path).map(({ shape }) => shape)
  for (const [operator, operand] of testsOf(condition)) {
    if (!OPERATORS.includes(operator))
      complain(`cannot hold ${operator}, since a form judges it`, `Use one of: ${OPERATORS.join(', ')}.`)
    else if (operator === '$exists') {
      if (typeof operand !== 'boolean') complain(`$exists of "${path}" needs true or false`, 'Correct it.')
    } else if (['$in', '$nin'].includes(operator) !== Array.isArray(operand))
      complain(
        `${operator} of "${path}" needs ${Array.isArray(operand) ? 'one value' : 'a list'}`,
        'Correct it.',
      )
    else for (const value of [operand].flat()) checkOperand(value, path, shapes, complain)
  }
}

function checkOperand(value: Json, path: string, shapes: Shape[], complain: Complain): void {
  if (value === null) return
  const written = `compares "${path}" with ${JSON.stringify(value)}`
  if (typeof value === 'object')
    complain(written, 'Use text, a number, true, false or null. A form has no $me, $now or $param.')
  else if (!shapes.some((shape) => mayHold(shape, value))) {
    const items = shapes.flatMap((shape) =>
      shape.kind === 'enum' ? shape.items.map((item) => `${item.value}`) : [],
    )
    const hint = items.length > 0 ? didYouMean(String(value), items) : 'Use a value of its type.'
    complain(`${written}, which it cannot hold`, hint)
  }
}

function mayHold(shape: Shape, value: string | number | boolean): boolean {
  if (shape.kind === 'enum') return Boolean(shape.open) || shape.items.some((item) => item.value === value)
  if (shape.kind === 'date') return typeof value === 'string' && !Number.isNaN(Date.parse(value))
  if (shape.kind === 'text') return typeof value === 'string'
  if (shape.kind === 'number' || shape.kind === 'boolean') return typeof value === shape.kind
  return shape.kind !== 'object' && shape.kind !== 'map'
}
