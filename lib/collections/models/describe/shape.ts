import { anyShape, labelOf } from '../../../fields/members.ts'
import { withNotes } from '../../../fields/notes.ts'
import { valueAt, type Members } from '../../../fields/objects.ts'
import { recursiveShape } from '../../../protocol/recursion.ts'
import type { Branch, DocumentShape, Field, ObjectShape, Shape } from '../../../protocol/shape.ts'
import type { AnyModel } from '../../collection.ts'
import {
  aliasOf,
  discriminatorTagOf,
  pathsOf,
  schemaOf,
  timestampsOf,
  traitsOf,
  virtualsOf,
} from '../internals/schemas.ts'
import { plainDefaultOf } from './defaults.ts'
import { shapeOfValuePath } from './path-shape.ts'
import { asInput, withWriteNotes } from './write-notes.ts'
import { OnDelete } from '../../../protocol/deletion.ts'
import { lookupField, referenceOf } from './references.ts'
import type { LiveSchema, PathType } from '../internals/types.ts'

interface Reading {
  model: AnyModel
  /** The dotted path of the schema being read, with no positions. */
  prefix: string
  enclosing: Map<LiveSchema, { anchor: string; isRepeated: boolean }>
  /** Filled with the paths that have `select: false`. */
  deselected: Set<string>
}

export function shapeOfModel(model: AnyModel): { shape: DocumentShape; deselected: string[] } {
  const reading: Reading = { model, prefix: '', enclosing: new Map(), deselected: new Set() }
  const schema = schemaOf(model)
  const shape = shapeOfSchema(schema, schema.discriminators ?? {}, reading) as DocumentShape
  return { shape, deselected: [...reading.deselected] }
}

function shapeOfSchema(schema: LiveSchema, variants: Record<string, LiveSchema>, reading: Reading): Shape {
  const outer = reading.enclosing.get(schema)
  if (outer) return recursiveShape(Object.assign(outer, { isRepeated: true }).anchor)
  const entry = { anchor: `${reading.model.modelName}.${reading.prefix}`, isRepeated: false }
  reading.enclosing.set(schema, entry)
  const shape =
    Object.keys(variants).length > 0 ? unionOf(schema, variants, reading) : objectOf(schema, reading)
  reading.enclosing.delete(schema)
  return entry.isRepeated ? { ...shape, anchor: entry.anchor } : shape
}

function unionOf(base: LiveSchema, variants: Record<string, LiveSchema>, reading: Reading): Shape {
  const discriminator = String(base.options.discriminatorKey)
  const branchOf = (schema: LiveSchema, label: string, tag?: string | number): Branch => {
    const { fields, ...shape } = objectOf(schema, reading)
    const tagField: Field = {
      name: discriminator,
      label: discriminator === '__t' ? 'Type' : labelOf(discriminator),
      shape:
        tag === undefined
          ? { kind: 'text', nullable: true }
          : { kind: 'enum', items: [{ value: tag, text: label }] },
      // Mongoose does not let a document become one of another model.
      ...(reading.prefix === '' && { readOnly: 'fixed' }),
    }
    // Mongoose lists a variant's own paths first, and a form reads better with the shared ones on top.
    const place = ({ name, readOnly }: Field): number =>
      name === '_id' ? 0 : readOnly === 'system' ? 3 : /real|nested/.test(base.pathType(name)) ? 1 : 2
    const others = fields.filter(({ name }) => name !== discriminator).sort((a, b) => place(a) - place(b))
    others.splice(others[0]?.name === '_id' ? 1 : 0, 0, withNotes(tagField, { alwaysVisible: true }))
    return { ...(tag !== undefined && { tag }), label, shape: { ...shape, fields: others } }
  }
  const tagged = Object.entries(variants).map(([name, schema]) =>
    branchOf(schema, labelOf(name), discriminatorTagOf(schema)?.[discriminator] ?? name),
  )
  const label = reading.prefix === '' ? labelOf(reading.model.modelName) : 'Other'
  return { kind: 'union', discriminator, branches: [...tagged, branchOf(base, label)] }
}

function objectOf(schema: LiveSchema, reading: Reading): ObjectShape {
  const open = schema.options.strict === false && { open: true }
  const root: ObjectShape = { kind: 'object', fields: [], ...open }
  const add = (path: string, field: Field | undefined): void => {
    let parent: Shape | undefined = root
    for (const name of path.split('.').slice(0, -1)) {
      if (!parent || !('fields' in parent)) return
      if (!parent.fields.some((known) => known.name === name)) {
        parent.fields.push({
          name,
          label: labelOf(name),
          shape: { kind: 'object', fields: [], nullable: true, ...open },
        })
      }
      const nested: Field | undefined = parent.fields.find((known) => known.name === name)
      // Unlike a subdocument, a nested path gets its defaults even where it is missing.
      if (nested && field?.default !== undefined) nested.hasDefault = true
      parent = nested?.shape
    }
    if (field && parent && 'fields' in parent) parent.fields.push(field)
  }
  const place = ([path]: [string, PathType]): number => (path === '_id' ? 0 : isSystem(schema, path) ? 2 : 1)
  for (const [path, type] of pathsOf(schema).sort((a, b) => place(a) - place(b)))
    add(path, fieldOf(schema, path, type, reading))
  for (const { path, options, hasGetter, hasSetter } of virtualsOf(schema)) {
    const field: Field = { ...named(path, options), shape: anyShape, readOnly: 'calculated' }
    if (!options.ref && !options.refPath)
      add(path, hasSetter ? asInput(field, hasGetter) : hasGetter ? field : undefined)
    else if (reading.prefix === '' && !path.includes('.'))
      add(path, lookupField(reading.model, field, options))
  }
  return root
}

function named(path: string, { label, description }: Members): Pick<Field, 'name' | 'label' | 'description'> {
  const name = path.split('.').at(-1) ?? path
  const title = typeof label === 'string' ? label : name === '__v' ? 'Version' : labelOf(name)
  return { name, label: title, ...(typeof description === 'string' && { description }) }
}

function isSystem(schema: LiveSchema, path: string): boolean {
  if (path === '_id') return schema.path(path)?.options.auto === true
  return path === schema.options.versionKey || timestampsOf(schema).includes(path)
}

function fieldOf(schema: LiveSchema, path: string, type: PathType, reading: Reading): Field {
  const { isAlwaysRequired, isDeselected, defaultValue } = traitsOf(type)
  const isId = path === '_id' && reading.prefix === ''
  const inner = shapeOfPath(type, type.options, { ...reading, prefix: `${reading.prefix}${path}.` })
  const field: Field = { ...named(path, type.options), shape: isId ? { ...inner, nullable: false } : inner }
  if (isSystem(schema, path)) field.readOnly = 'system'
  else {
    if (isId || type.options.immutable === true) field.readOnly = 'fixed'
    if (isId || isAlwaysRequired) field.required = true
    if (defaultValue !== undefined) field.hasDefault = true
    const plain = plainDefaultOf(reading.model, type, inner)
    if (plain !== undefined) field.default = plain
  }
  if (type.options.unique) field.unique = true
  if (!isId && isDeselected) {
    field.secret = true
    reading.deselected.add(reading.prefix + path)
  }
  const alias = aliasOf(schema, path)
  if (alias && alias.split('.').length === path.split('.').length) field.alias = alias.split('.').at(-1)
  // A short stored name saves room, and its alias is the word that people know.
  if (field.alias && field.alias.length > field.name.length)
    field.label = named(field.alias, type.options).label
  return withWriteNotes(withNotes(field, { alwaysVisible: path === '_id' }), schema, path, type)
}

/** `options` are the outermost path's, because `ref` may be written on a list and mean its items. */
function shapeOfPath(type: PathType, options: Members, reading: Reading): Shape {
  const { typeName } = type.options
  return {
    ...bareShape(type, options, reading),
    nullable: true,
    ...(typeof typeName === 'string' && { typeName }),
  }
}

function bareShape(type: PathType, options: Members, reading: Reading): Shape {
  const { items: inner, alternatives, discriminators } = traitsOf(type)
  // Mongoose keeps no options for the items of `[{ type: {}, ref }]`.
  const ofItem = (key: string): unknown => valueAt(type.options.type, ['0', key])
  const ofItems = { ref: ofItem('ref'), onDelete: ofItem('onDelete'), ...options }
  const embedded = (): Shape => (inner ? shapeOfPath(inner, ofItems, reading) : anyShape)
  if (type.instance === 'Map') return { kind: 'map', values: embedded() }
  if (type.schema) {
    const shape = shapeOfSchema(type.schema, discriminators, reading)
    return inner ? { kind: 'array', items: shape } : shape
  }
  if (type.instance === 'Array') return { kind: 'array', items: embedded() }
  if (alternatives) {
    const branch = (one: PathType): Branch => ({
      label: labelOf(one.instance),
      shape: bareShape(one, one.options, reading),
    })
    return { kind: 'union', branches: alternatives.map(branch) }
  }
  const { ref = options.ref, refPath = options.refPath, foreignField = options.foreignField } = type.options
  const shape = referenceOf(reading.model, shapeOfValuePath(type), { ref, refPath, foreignField })
  const declared: unknown = type.options.onDelete ?? options.onDelete
  if (shape.kind !== 'reference' || declared === undefined) return shape
  const { data: onDelete } = OnDelete.safeParse(declared)
  return onDelete ? { ...shape, onDelete } : withNotes(shape, { unknownOnDelete: String(declared) })
}
