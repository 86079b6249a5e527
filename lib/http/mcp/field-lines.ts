import { excerptOf } from '../../fields/cells/cell.ts'
import type { Json } from '../../protocol/json.ts'
import {
  isSetByServer,
  limitsOf,
  type EnumShape,
  type Field,
  type Shape,
  type UnionShape,
} from '../../protocol/shape.ts'

/** The world's currencies or time zones would outweigh the rest of a type. */
const MOST_CHOICES = 100
const MOST_DESCRIPTION_CHARACTERS = 300

const nouns: Partial<Record<Shape['kind'], string>> = {
  long: 'integer as text',
  decimal: 'decimal as text',
  date: 'ISO 8601 date and time',
  binary: 'base64',
  any: 'any JSON',
  map: 'object with any keys',
  union: 'one of several forms',
  recursive: 'the same form as the value around it',
}

const readOnlyNotes = {
  system: 'read-only',
  calculated: 'calculated',
  fixed: 'cannot be edited',
  managed: 'read-only, set by operations',
}

export function brief(description: string | undefined): string | undefined {
  return description && excerptOf(description.replace(/\s+/g, ' '), MOST_DESCRIPTION_CHARACTERS)
}

/** A line for each dotted path, which takes a fraction of the room of a JSON Schema. */
export function fieldLines(shape: Shape, path = ''): string[] {
  const under = (key: string): string => pathTo(path, key)
  if (shape.kind === 'array') return fieldLines(shape.items, `${path}[]`)
  if (shape.kind === 'map')
    return [`${under('*')}: ${typeOf(shape.values)}`, ...fieldLines(shape.values, under('*'))]
  if (shape.kind === 'object')
    return shape.fields.flatMap((field) => [
      `${under(field.name)}: ${factsOf(field)}`,
      ...(field.readOnly === 'system' ? [] : fieldLines(field.shape, under(field.name))),
    ])
  return shape.kind === 'union' ? unionLines(shape, path) : []
}

function unionLines({ discriminator, branches }: UnionShape, path: string): string[] {
  const tagPath = discriminator && pathTo(path, discriminator)
  const forms = branches.map(({ label, tag, shape }) => ({
    condition: tag === undefined ? `as ${label}` : `if ${tagPath} is ${literal(tag)}`,
    lines: (shape.kind === 'object' ? fieldLines(shape, path) : [`${path}: ${typeOf(shape)}`]).filter(
      (line) => !tagPath || !line.startsWith(`${tagPath}: `),
    ),
  }))
  const isShared = (line: string): boolean => forms.every(({ lines }) => lines.includes(line))
  const all = forms.flatMap(({ condition, lines }) =>
    lines.map((line) => (isShared(line) ? line : `(${condition}) ${line}`)),
  )
  const tags = branches.map(({ tag }) => (tag === undefined ? 'absent' : literal(tag)))
  return [...(tagPath ? [`${tagPath}: one of ${tags.join('|')}`] : []), ...new Set(all)]
}

function pathTo(path: string, key: string): string {
  return path ? `${path}.${key}` : key
}

/** JSON's own quotes would each be escaped in the reply. */
function literal(value: Json): string {
  return typeof value === 'string' ? `'${value}'` : JSON.stringify(value)
}

function factsOf(field: Field): string {
  const facts = [
    typeOf(field.shape),
    field.required && !field.hasDefault && !isSetByServer(field) && 'required',
    field.unique && 'unique',
    field.default !== undefined && `default ${excerptOf(literal(field.default))}`,
    field.shape.kind === 'text' &&
      field.example !== undefined &&
      `such as ${excerptOf(literal(field.example))}`,
    field.readOnly && readOnlyNotes[field.readOnly],
    field.secret && 'secret, never shown',
    field.deprecation !== undefined && 'deprecated',
  ]
  return [facts.filter(Boolean).join(', '), brief(field.description)].filter(Boolean).join('. ')
}

function typeOf(shape: Shape): string {
  const { currency, unit, percent, divideBy } = shape.numberFormat ?? {}
  const measure = currency ?? unit
  const details = [
    tellingName(shape),
    shape.kind === 'text' && (shape.format ?? shape.richText),
    shape.kind === 'text' && shape.pattern && `pattern ${shape.pattern}`,
    shape.file && 'names a file',
    divideBy ? `${divideBy} means 1 ${measure ?? ''}`.trim() : measure && `in ${measure}`,
    percent && !divideBy && '0.15 means 15%',
    ...Object.entries(limitsOf(shape)).map(([keyword, limit]) => `${keyword} ${limit}`),
  ].filter(Boolean)
  return nounOf(shape) + (details.length > 0 ? ` (${[...new Set(details)].join(', ')})` : '')
}

function nounOf(shape: Shape): string {
  if (shape.kind === 'array') return `list of ${typeOf(shape.items)}`
  if (shape.kind === 'number' && shape.integer) return 'integer'
  if (shape.kind === 'enum') return choicesOf(shape)
  if (shape.kind !== 'reference') return nouns[shape.kind] ?? shape.kind
  if (shape.to.length === 0) return nounOf(shape.id)
  return `reference to ${shape.to.join(' or ')}${shape.foreignField ? ` by its ${shape.foreignField}` : ''}`
}

function choicesOf({ items, open }: EnumShape): string {
  const values = items.map(({ value }) => literal(value))
  if (values.length > MOST_CHOICES)
    return `one of ${values.length} values, such as ${values.slice(0, 3).join('|')}`
  return `${open ? 'such as' : 'one of'} ${values.join('|')}`
}

/** A name such as `shortString` adds nothing to its limits, and one such as `timestamp` does. */
function tellingName({ typeName }: Shape): string | undefined {
  return typeName && /string|integer|float|boolean/i.test(typeName) ? undefined : typeName
}
