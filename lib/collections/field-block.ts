import { z } from 'zod'
import { UNKNOWN_FIELD } from '../fields/kinds/object.ts'
import { anyShape, labelOf } from '../fields/members.ts'
import { isPlainObject, objectFrom, own } from '../fields/objects.ts'
import { invalid, type Issue } from '../errors.ts'
import { REQUIRED } from '../fields/shape-issues.ts'
import type { JsonObject } from '../protocol/json.ts'
import { resolveRecursion } from '../protocol/recursion.ts'
import type { Field, ObjectShape, Shape } from '../protocol/shape.ts'
import type { TypeSystem } from '../types/index.ts'
import { findType, valueIssues } from '../types/inspect.ts'
import type { Parameters, Report } from './collection.ts'
import { jsonValue, didYouMean } from './definitions.ts'
import { withFormat } from './options/formats.ts'
import { numberFormat } from './options/number-format.ts'
import { shapeOfType } from './type-shape.ts'

/** A field of a doc type, or a parameter. */
export const blockField = z.strictObject({
  type: z.string().optional(),
  ref: z.string().optional(),
  const: z.string().optional(),
  title: z.string().optional(),
  description: z.string().optional(),
  example: jsonValue.optional(),
  default: jsonValue.optional(),
  isRequired: z.boolean().optional(),
  isGuaranteed: z.boolean().optional(),
  isArray: z.boolean().optional(),
  isNullable: z.boolean().optional(),
  /** Of a parameter. A field has its own in `formats`. */
  format: numberFormat.optional(),
})

export type BlockField = z.infer<typeof blockField>
export type Block = Record<string, BlockField>

const isRequired = (field: BlockField): boolean => Boolean(field.isRequired || field.isGuaranteed)

export function fieldOf(types: TypeSystem, name: string, definition: BlockField): Field {
  const { type, ref, description, example, isArray, isNullable } = definition
  let shape: Shape = type ? shapeOfType(types, type) : anyShape
  if (ref) shape = { kind: 'reference', id: type ? shape : { kind: 'text' }, to: [ref] }
  if (definition.format) shape = withFormat(shape, definition.format) ?? shape
  if (isArray) shape = { kind: 'array', items: shape }
  if (isNullable) shape = { ...shape, nullable: true }
  if (definition.const !== undefined) {
    shape = { kind: 'enum', items: [{ value: definition.const, text: definition.const }] }
  }
  return {
    name,
    label: definition.title ?? labelOf(name),
    shape,
    ...(description && { description }),
    ...(example !== undefined && { example: isArray ? [example].flat() : example }),
    ...(isRequired(definition) && { required: true }),
    ...(definition.default !== undefined && { default: definition.default }),
  }
}

/** Every way in which a plain JSON object fails a block's fields. */
export function blockIssues(types: TypeSystem, block: Block, value: unknown): Issue[] {
  const issues: Issue[] = []
  for (const [name, field] of Object.entries(block))
    for (const issue of memberIssues(types, field, own(value, name), name)) issues.push(issue)
  return issues
}

function memberIssues(types: TypeSystem, field: BlockField, value: unknown, path: string): Issue[] {
  const fault = (message: string): Issue[] => [{ path, message }]
  if (value === undefined) return isRequired(field) ? fault(REQUIRED) : []
  if (field.const !== undefined) return value === field.const ? [] : fault(`must be "${field.const}"`)
  if (value === null) return field.isNullable ? [] : fault(isRequired(field) ? REQUIRED : 'cannot be null')
  if (field.isArray) {
    if (!Array.isArray(value)) return fault('must be a list')
    const single = { type: field.type }
    return value.flatMap((item, index) => memberIssues(types, single, item, `${path}.${index}`))
  }
  const issues = field.type ? valueIssues(types, field.type, value) : []
  return issues.map((issue) => ({ path: [path, ...issue.path].join('.'), message: issue.message }))
}

/** Reports unknown types, and defaults and examples that their own field would refuse. True when sound. */
export function checkBlock(types: TypeSystem, block: Block, place: string, report: Report): boolean {
  const sound = Object.entries(block).map(([name, field]) => {
    if (field.type === undefined && field.ref === undefined) {
      report(`${place}.${name}`, 'has no type', "Add one, such as type: 'mediumString'.")
      return false
    }
    if (field.type !== undefined && field.const === undefined && !findType(types, field.type)) {
      const known = [...types.getPatchedEnumTypes(), ...types.getPatchedSchemaTypes()].map(
        (type) => type.name,
      )
      report(`${place}.${name}.type`, `"${field.type}" is not a known type`, didYouMean(field.type, known))
      return false
    }
    if (field.format && !withFormat(fieldOf(types, name, field).shape, field.format))
      report(`${place}.${name}.format`, 'applies only to a plain number', 'Remove it.')
    const samples = { default: field.default, example: fieldOf(types, name, field).example }
    for (const [key, sample] of Object.entries(samples)) {
      const [issue] = sample === undefined ? [] : memberIssues(types, field, sample, name)
      if (issue) report(`${place}.${name}.${key}`, issue.message, `Give a valid ${field.type}.`)
    }
    return true
  })
  return !sound.includes(false)
}

export function parametersOf(types: TypeSystem, block: Block = {}): Parameters {
  const names = Object.keys(block)
  const fields = Object.entries(block).map(([name, definition]) => {
    const field = fieldOf(types, name, definition)
    return field.default === undefined ? field : { ...field, hasDefault: true }
  })
  return {
    shape: resolveRecursion<ObjectShape>({ kind: 'object', fields }),
    read(sent = {}) {
      if (!isPlainObject(sent))
        throw invalid([{ path: '', message: 'The parameters must be a JSON object.' }])
      const input = objectFrom(names, (name) =>
        own(sent, name) === undefined ? structuredClone(block[name]?.default) : sent[name],
      )
      const unknown = Object.keys(sent).filter((name) => !names.includes(name))
      const issues = [
        ...blockIssues(types, block, input),
        ...unknown.map((path) => ({ path, message: UNKNOWN_FIELD })),
      ]
      if (issues.length > 0) throw invalid(issues)
      return input as JsonObject
    },
  }
}
