import { Decoder } from '../../fields/decoder.ts'
import { isAddressable } from '../../fields/patches/edits.ts'
import { encodeValue } from '../../fields/encoder.ts'
import { anyShape, labelOf } from '../../fields/members.ts'
import { isPlainObject, objectFrom, type Members } from '../../fields/objects.ts'
import { constraintIssues } from '../../fields/shape-issues.ts'
import type { Field, Shape } from '../../protocol/shape.ts'
import type { Report } from '../collection.ts'
import { checkSchema, didYouMean } from '../definitions.ts'
import { fieldRules, type FieldRules } from './definition.ts'

/** A field, and the same field as Mongoose declares it for `model(name)`. */
interface Declared {
  field: Field
  mongoose: unknown
}

const valueTypes = new Map<string, { shape: Shape; mongoose: unknown; bounds?: (keyof FieldRules)[] }>([
  ['string', { shape: { kind: 'text' }, mongoose: String, bounds: ['minLength', 'maxLength'] }],
  ['number', { shape: { kind: 'number' }, mongoose: Number, bounds: ['min', 'max'] }],
  ['date', { shape: { kind: 'date' }, mongoose: Date }],
  ['boolean', { shape: { kind: 'boolean' }, mongoose: Boolean }],
  ['objectid', { shape: { kind: 'objectId' }, mongoose: 'ObjectId' }],
  ['object', { shape: anyShape, mongoose: 'Mixed' }],
  ['array', { shape: { kind: 'array', items: anyShape, wrapsScalar: true }, mongoose: Array }],
])

export function readSchema(
  schema: Members,
  place: string,
  report: Report,
): { fields: Field[]; mongoose: Members } {
  const declared = Object.entries(schema).flatMap(([name, definition]) => {
    if (isAddressable(name)) return readField(name, definition, `${place}.${name}`, report) ?? []
    report(`${place}.${name}`, 'cannot be the name of a field', 'Leave out dots and a leading $.')
    return []
  })
  return {
    fields: declared.map(({ field }) => field),
    mongoose: Object.fromEntries(declared.map(({ field, mongoose }) => [field.name, mongoose])),
  }
}

function readField(name: string, definition: unknown, place: string, report: Report): Declared | void {
  const named = { name, label: labelOf(name) }
  if (Array.isArray(definition)) {
    if (definition.length !== 1)
      return report(place, 'must hold one entry', "Write it as [{ name: 'string' }].")
    const item = readField(name, definition[0], `${place}[0]`, report)
    if (!item) return undefined
    const { shape: items, secret } = item.field
    // Mongoose gives each object in a list an id, so documents written through the model have them.
    if ('fields' in items && !items.fields.some((field) => field.name === '_id')) {
      items.fields.push({ name: '_id', label: 'ID', shape: { kind: 'objectId' }, readOnly: 'system' })
    }
    const shape: Shape = { kind: 'array', items, nullable: true }
    return { field: { ...named, shape, default: [], hasDefault: true, secret }, mongoose: [item.mongoose] }
  }
  if (typeof definition === 'string') return readRules(name, { type: definition }, place, report)
  if (!isPlainObject(definition)) return report(place, 'is not a field', "Give a type, such as 'string'.")
  if (isRules(definition)) {
    return checkSchema(fieldRules, definition, place, report)
      ? readRules(name, definition, place, report)
      : undefined
  }
  const { fields, mongoose } = readSchema(definition, place, report)
  return { field: { ...named, shape: { kind: 'object', fields, nullable: true } }, mongoose }
}

/** A group may have fields named `type`, `min` or `required`. Their values are then types, not rules. */
function isRules(definition: Members): boolean {
  const looksLikeField = (value: unknown): boolean =>
    typeof value === 'object' || (typeof value === 'string' && valueTypes.has(value.toLowerCase()))
  const { type, default: _default, enum: _enum, ref: _ref, ...others } = definition
  const rest = Object.values(others)
  if (rest.some((value) => typeof value === 'boolean' || typeof value === 'number')) return true
  return typeof type === 'string' && !rest.some(looksLikeField)
}

function readRules(name: string, rules: FieldRules, place: string, report: Report): Declared | void {
  const type = valueTypes.get(rules.type.toLowerCase())
  if (!type)
    return report(place, `"${rules.type}" is not a type`, didYouMean(rules.type, [...valueTypes.keys()]))
  const { bounds = [] } = type
  for (const key of ['min', 'max', 'minLength', 'maxLength'] as const) {
    if (rules[key] === undefined || bounds.includes(key)) continue
    report(
      `${place}.${key}`,
      `does not apply to ${rules.type}`,
      'Strings take lengths; numbers take min and max.',
    )
  }
  const [least, most] = bounds.map((key) => Number(rules[key]))
  if (Number(least) > Number(most)) report(place, `has ${bounds[0]} above ${bounds[1]}`, 'Swap them.')

  const limits = objectFrom(bounds, (key) => rules[key as keyof FieldRules])
  let shape: Shape = { ...type.shape, ...limits }
  if (rules.enum)
    shape = { kind: 'enum', items: rules.enum.map((value) => ({ value, text: labelOf(String(value)) })) }
  if (rules.ref) shape = { kind: 'reference', id: shape, to: [rules.ref] }
  const { required, unique, secret, description, typeName } = rules
  const field: Field = {
    name,
    label: labelOf(name),
    shape: { ...shape, nullable: true, ...(typeName && { typeName }) },
    required,
    unique,
    secret,
    description,
  }
  const fallback = rules.default === undefined && type.mongoose === Array ? [] : rules.default
  if (fallback !== undefined) {
    const decoder = new Decoder()
    const value = decoder.decode(JSON.parse(JSON.stringify(fallback) ?? '{}'), field.shape)
    const [issue] =
      typeof fallback === 'function'
        ? [{ message: 'must be a value' }]
        : [...decoder.issues, ...constraintIssues(value, field.shape)]
    if (issue) report(`${place}.default`, issue.message, 'Give a value that the field accepts.')
    Object.assign(field, { default: encodeValue(value, field.shape), hasDefault: true })
  }
  const options = objectFrom(['required', 'default', 'enum', 'ref'], (key) => rules[key as keyof FieldRules])
  return { field, mongoose: { type: type.mongoose, ...limits, ...options, ...(secret && { select: false }) } }
}
