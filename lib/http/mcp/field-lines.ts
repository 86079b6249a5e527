import { excerptOf } from '../../fields/cells/cell.ts'
import { limitsOf, type EnumItem, type Field, type Shape } from '../../protocol/shape.ts'

const MOST_CHOICES = 50
const MOST_DESCRIPTION_CHARACTERS = 300

const nouns: Partial<Record<Shape['kind'], string>> = {
  long: 'integer as text',
  decimal: 'decimal as text',
  date: 'ISO 8601 date and time',
  binary: 'base64',
  any: 'any JSON',
  map: 'object with any keys',
  union: 'one of several forms',
  recursive: 'nested like the value around it',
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
  const under = (key: string): string => (path ? `${path}.${key}` : key)
  if (shape.kind === 'array') return fieldLines(shape.items, `${path}[]`)
  if (shape.kind === 'map')
    return [`${under('*')}: ${typeOf(shape.values)}`, ...fieldLines(shape.values, under('*'))]
  if (shape.kind === 'object')
    return shape.fields.flatMap((field) => [
      `${under(field.name)}: ${factsOf(field)}`,
      ...fieldLines(field.shape, under(field.name)),
    ])
  if (shape.kind !== 'union') return []
  const forms = shape.branches.map(({ label, tag, shape: form }) => ({
    condition:
      tag === undefined ? `as ${label}` : `if ${under(shape.discriminator ?? '')} is ${JSON.stringify(tag)}`,
    lines: form.kind === 'object' ? fieldLines(form, path) : [`${path}: ${typeOf(form)}`],
  }))
  const isShared = (line: string): boolean => forms.every(({ lines }) => lines.includes(line))
  const all = forms.flatMap(({ condition, lines }) =>
    lines.map((line) => (isShared(line) ? line : `(${condition}) ${line}`)),
  )
  return [...new Set(all)]
}

function factsOf(field: Field): string {
  const facts = [
    typeOf(field.shape),
    field.required && !field.hasDefault && !field.readOnly && 'required',
    field.unique && 'unique',
    field.default !== undefined && `default ${excerptOf(JSON.stringify(field.default))}`,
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
    shape.typeName,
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
  if (shape.kind === 'enum') return `${shape.open ? 'such as' : 'one of'} ${choicesOf(shape.items)}`
  if (shape.kind !== 'reference') return nouns[shape.kind] ?? shape.kind
  if (shape.to.length === 0) return nounOf(shape.id)
  return `reference to ${shape.to.join(' or ')}${shape.foreignField ? ` by its ${shape.foreignField}` : ''}`
}

function choicesOf(items: EnumItem[]): string {
  const shown = items.slice(0, MOST_CHOICES).map(({ value }) => JSON.stringify(value))
  return shown.join('|') + (items.length > shown.length ? ` and ${items.length - shown.length} more` : '')
}
