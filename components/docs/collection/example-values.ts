import { memberOf } from '@/components/fields/json'
import { kindOf } from '@/components/fields/kinds'
import type { Json, JsonObject } from '@/lib/protocol/json'
import type { DocumentShape, Field, Shape } from '@/lib/protocol/shape'
import type { TypeSummary } from '@/lib/protocol/type-docs'

/** The fields of the branch that a document is of, or else of the first. */
export function fieldsFor(shape: Shape, known: Json | undefined): Field[] {
  if ('fields' in shape) return shape.fields
  if (!('branches' in shape)) return []
  const tag = memberOf(known, shape.discriminator ?? '')
  const branch = shape.branches.find((each) => each.tag === tag) ?? shape.branches[0]
  if (!branch) return []
  return fieldsFor(branch.shape, known).map((field) =>
    field.name === shape.discriminator && branch.tag !== undefined
      ? { ...field, required: true, hasDefault: false, readOnly: undefined, example: branch.tag }
      : field,
  )
}

/** Another value of the same form and length, so that it passes the rules that the stored one passes. */
function anotherLike(known: Json): Json {
  if (typeof known === 'number') return known + 1_000_000
  if (typeof known !== 'string') return known
  const digit = /(?<!\d)\d(?=\d+\D*$)/
  if (digit.test(known)) return known.replace(digit, (first) => (first === '9' ? '8' : '9'))
  return known
    .replace(/[a-z]/i, (first) => ({ z: 'y', Z: 'Y' })[first] ?? (first < 'a' ? 'Z' : 'z'))
    .replace(/\d$/, (last) => (last === '9' ? '8' : '9'))
}

/**
 * Makes up values that a collection accepts. Rules that are code cannot be read from here,
 * so a value from a stored document (`known`) is preferred to an invented one.
 */
export class ExampleValues {
  readonly #types: TypeSummary[]

  constructor(types: TypeSummary[]) {
    this.#types = types
  }

  /** The fields that must be given. A list that the stored document fills counts, since a validator often asks for it. */
  members(shape: Shape, known: Json | undefined, uniquePaths: string[] = []): JsonObject {
    const entries = fieldsFor(shape, known).flatMap((field): [string, Json][] => {
      const stored = memberOf(known, field.name)
      const isUnique = field.unique || uniquePaths.includes(field.name)
      const isWanted = field.required
        ? !field.hasDefault
        : isUnique || (Array.isArray(stored) && stored.length > 0)
      if (!isWanted || (field.readOnly && field.readOnly !== 'fixed')) return []
      const value = this.value(field, stored)
      return [
        [field.name, isUnique && value === stored && !('items' in field.shape) ? anotherLike(value) : value],
      ]
    })
    return Object.fromEntries(entries)
  }

  value(field: Field, known: Json | undefined): Json {
    return field.example ?? this.#valueOf(field.shape, known ?? field.default ?? undefined)
  }

  /** A field to filter by, and a value that the stored document has there. */
  condition(shape: DocumentShape, known: Json | undefined): [string, Json] | undefined {
    const simple = fieldsFor(shape, known).filter(({ name, secret, readOnly }) => {
      const value = memberOf(known, name)
      return (
        !secret &&
        readOnly !== 'calculated' &&
        typeof value !== 'object' &&
        String(value).length <= 40 &&
        value !== undefined
      )
    })
    const field =
      simple.find((each) => each.shape.kind === 'enum') ?? simple.find((each) => !each.readOnly) ?? simple[0]
    return field && [field.name, memberOf(known, field.name) ?? null]
  }

  /** A change to one field: new text where any text will do, and otherwise the value that it has. */
  patch(shape: DocumentShape, known: Json | undefined): JsonObject {
    const editable = fieldsFor(shape, known).filter(
      ({ name, readOnly, secret }) => !readOnly && !secret && name !== '_id',
    )
    const prose = editable.find(({ name, unique, shape: inner }) => {
      const isFree = inner.kind === 'text' && !inner.pattern && !inner.serverRules && !inner.format && !unique
      return isFree && /note|comment|description|title|name/i.test(name)
    })
    if (prose) return { [prose.name]: this.value(prose, undefined) }
    const field = editable.find(({ name }) => memberOf(known, name) !== undefined) ?? editable[0]
    return field ? { [field.name]: this.value(field, memberOf(known, field.name)) } : {}
  }

  #valueOf(shape: Shape, known: Json | undefined): Json {
    const isWhole = 'fields' in shape || ('branches' in shape && shape.discriminator)
    if (known !== undefined && (shape.typeName || !(isWhole || shape.kind === 'array'))) return known
    const documented = this.#types.find(({ name }) => name === shape.typeName)?.example
    if (documented !== undefined) return documented
    if (isWhole) return this.members(shape, known)
    const first = Array.isArray(known) ? known[0] : undefined
    return kindOf(shape).example(shape, (inner) => this.#valueOf(inner, first))
  }
}
