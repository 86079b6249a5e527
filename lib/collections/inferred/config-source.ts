import mongoose from 'mongoose'
import { isAddressable } from '../../fields/patches/edits.ts'
import { conceals, topFields } from '../../fields/members.ts'
import { notesOf } from '../../fields/notes.ts'
import { valueKindOf } from '../../fields/registry.ts'
import type { Field, Shape } from '../../protocol/shape.ts'
import type { Collection } from '../collection.ts'
import { isReservedPath } from '../../collections/models/internals/schemas.ts'

/** A Mongoose path: its type, and its other options, as source text. */
interface Path {
  type: string
  options?: string[]
  comment?: string
}

const MIXED = 'Schema.Types.Mixed'

function pathOf(shape: Shape): Path {
  if ('to' in shape) {
    const options = shape.to.map((name) => `ref: ${quote(name)}`)
    if (shape.foreignField) options.push(`foreignField: ${quote(shape.foreignField)}`)
    return { type: pathOf(shape.id).type, options }
  }
  if ('branches' in shape)
    return mixed(shape, `Seen as: ${shape.branches.map(({ label }) => label.toLowerCase()).join(', ')}`)
  if ('fields' in shape && shape.fields.length > 0)
    return { type: `new Schema(${definitionOf(shape.fields)}, part)` }
  if (shape.kind === 'array') {
    const item = pathOf(shape.items)
    // Mongoose would otherwise add an empty list to documents that have none.
    return { type: `[${sourceOf(item)}]`, options: ['default: undefined'], comment: item.comment }
  }
  const type = valueKindOf(shape)?.mongooseType(shape) ?? MIXED
  if ('values' in shape) {
    if (notesOf(shape).hasOddKeys) return mixed(shape, 'A map with keys that a Mongoose Map refuses')
    const value = pathOf(shape.values)
    return { type, options: [`of: ${sourceOf(value)}`], comment: value.comment }
  }
  const values = 'items' in shape && shape.items.map(({ value }) => quote(String(value)))
  return values ? { type, comment: `Perhaps enum: [${values.join(', ')}]` } : { type }
}

/** Nothing inside a Mixed value can be marked as secret, so all of it is. */
function mixed(shape: Shape, comment: string): Path {
  return { type: MIXED, options: conceals(shape) ? ['select: false'] : [], comment }
}

function sourceOf({ type, options = [] }: Path): string {
  return options.length > 0 ? `{ type: ${type}, ${[...new Set(options)].join(', ')} }` : type
}

/** Names and values come from the database, so they are always escaped, in comments too. */
export function quote(text: string): string {
  const escaped = JSON.stringify(text).slice(1, -1).replaceAll('\\"', '"').replaceAll("'", "\\'")
  return `'${escaped.replace(/[\u2028\u2029]/g, (mark) => `\\u${mark.charCodeAt(0).toString(16)}`)}'`
}

function indent(lines: string[]): string {
  return lines.join('\n').replace(/^/gm, '  ')
}

function definitionOf(fields: Field[]): string {
  const lines = fields.flatMap(({ name, shape, secret }) => {
    if (!isAddressable(name) || isReservedPath(mongoose, name))
      return [`// Mongoose cannot name ${quote(name)}. It stays as it is stored.`]
    const { type, options = [], comment } = pathOf(shape)
    const source = sourceOf({ type, options: secret ? [...options, 'select: false'] : options })
    const key = /^[a-z_]\w*$/i.test(name) ? name : quote(name)
    return [...(comment ? [`// ${comment}`] : []), `${key}: ${source},`]
  })
  return lines.length > 0 ? `{\n${indent(lines)}\n}` : '{}'
}

function modelOf({ name, shape, title, pluralTitle, policy }: Collection): string {
  const fields = topFields(shape).filter((field) => field.name !== '_id' || field.shape.kind !== 'objectId')
  const lines = [
    `model: mongoose.model(${quote(name)}, new Schema(${definitionOf(fields)}, whole), ${quote(name)}),`,
    `label: ${quote(title)},`,
    `pluralLabel: ${quote(pluralTitle)},`,
    ...(policy.patch ? [] : ['policy: { create: false, patch: false, replace: false, delete: false },']),
  ]
  return `{\n${indent(lines)}\n},`
}

interface Origin {
  title: string
  /** Left out when it holds a password. */
  database?: string
}

/** A config that declares inferred collections as Mongoose models. It is valid TypeScript and JavaScript. */
export function configSource(collections: Collection[], { title, database }: Origin): string {
  const settings = [
    `title: ${quote(title)},`,
    database ? `database: ${quote(database)},` : '// Name the database with MONGODB_URI or --database.',
    `models: [\n${indent(collections.map(modelOf))}\n],`,
  ]
  return `// Written by \`fieldbook introspect\` from a sample of each collection. It is yours to edit:
// add \`required\`, \`enum\`, \`min\` and other rules, then try them with \`fieldbook check --data\`.
// A field with \`select: false\` looked like a credential. It can be set, and is never shown.
import mongoose from 'mongoose'

const { Schema } = mongoose

// With these options, Mongoose adds nothing to your documents or your database.
const part = { _id: false, id: false, minimize: false }
const whole = { id: false, minimize: false, versionKey: false, autoCreate: false, autoIndex: false }

export default {
${indent(settings)}
}
`
}
