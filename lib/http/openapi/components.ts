import { jsonSchemaOf } from '../../fields/json-schema.ts'
import type { JsonObject } from '../../protocol/json.ts'
import type { CollectionManifest } from '../../protocol/manifest.ts'
import type { Shape } from '../../protocol/shape.ts'
import { asCreated, asPatched, asRead, validShapeOf, withNarrowTags } from './variants.ts'

export const COMPONENTS_PATH = '#/components/schemas/'

const standardFormats = new Map([
  ['jsonotron-utc-date-time', 'date-time'],
  ['jsonotron-local-date-time', 'date-time'],
  ...['date', 'date-time', 'email', 'ipv4', 'ipv6', 'json-pointer', 'uri', 'uuid'].map(
    (name) => [name, name] as const,
  ),
])

/** A name that suits both an OpenAPI component and a TypeScript type. */
export function identifierOf(text: string): string {
  const words = text
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .split(/[^A-Za-z\d]+/)
  const joined = words.map((word) => word.charAt(0).toUpperCase() + word.slice(1)).join('')
  return /^[A-Z]/.test(joined) ? joined : `Type${joined}`
}

function referenceTo(name: string, nullable?: boolean): JsonObject {
  const reference = { $ref: COMPONENTS_PATH + name }
  return nullable ? { anyOf: [reference, { type: 'null' }] } : reference
}

interface Scope {
  /** The component being defined. */
  owner: string
  /** The components of the enclosing shapes that a recursive one may stand for. */
  anchors: Map<string, string>
}

/** Named JSON Schemas. A documented type, or a shape that holds itself, is written once and referred to. */
export class Components {
  readonly schemas = new Map<string, JsonObject>()
  readonly #namesByShape = new Map<string, string>()

  /** Keeps a name for a schema that is yet to be defined. A name that is taken gets a number. */
  reserve(wish: string): string {
    const base = identifierOf(wish)
    let name = base
    for (let number = 2; this.schemas.has(name); number++) name = base + number
    this.schemas.set(name, {})
    return name
  }

  define(name: string, shape: Shape, description?: string): JsonObject {
    return this.#define(name, shape, { owner: name, anchors: new Map() }, description)
  }

  /** A schema with no name of its own. */
  inline(shape: Shape): JsonObject {
    return this.#schemaOf(shape, { owner: 'Request', anchors: new Map() })
  }

  #define(name: string, shape: Shape, scope: Scope, description?: string): JsonObject {
    const anchors = shape.anchor ? new Map(scope.anchors).set(shape.anchor, name) : scope.anchors
    const schema = this.#spelledOut({ ...shape, nullable: false }, { ...scope, anchors })
    this.schemas.set(name, { ...(description && { description }), ...schema })
    return referenceTo(name, shape.nullable)
  }

  #schemaOf(shape: Shape, scope: Scope): JsonObject {
    const repeated = shape.kind === 'recursive' && scope.anchors.get(shape.repeats)
    if (repeated) return referenceTo(repeated, shape.nullable)
    const isWorthNaming = shape.anchor || 'fields' in shape || 'branches' in shape || shape.kind === 'enum'
    const wish = shape.typeName ?? shape.anchor
    return wish && isWorthNaming ? this.#shared(wish, shape, scope) : this.#spelledOut(shape, scope)
  }

  /** Roles and writes give one type several forms. The first is `Address`, and another `AddressInOrder`. */
  #shared(wish: string, shape: Shape, scope: Scope): JsonObject {
    const form = JSON.stringify([{ ...shape, nullable: undefined }, [...scope.anchors]], (key, value) =>
      value === false && key !== 'value' && key !== 'default' ? undefined : value,
    )
    const known = this.#namesByShape.get(form)
    if (known) return referenceTo(known, shape.nullable)
    const name = this.reserve(this.schemas.has(identifierOf(wish)) ? `${wish} in ${scope.owner}` : wish)
    this.#namesByShape.set(form, name)
    return this.#define(name, shape, scope)
  }

  #spelledOut(shape: Shape, scope: Scope): JsonObject {
    // The discriminator of the branch that has no tag.
    if (shape.kind === 'enum' && shape.items.length === 0) return { type: 'null' }
    const narrowed = 'branches' in shape ? withNarrowTags(shape) : shape
    const schema = jsonSchemaOf(narrowed, (inner) => this.#schemaOf(inner, scope))
    const format = 'format' in shape && standardFormats.get(shape.format ?? '')
    return format ? { ...schema, format } : schema
  }
}

export type Described = Pick<
  CollectionManifest,
  'name' | 'key' | 'description' | 'source' | 'shape' | 'constructorParameters'
>

export interface DocumentSchemas<Collection> {
  collection: Collection
  /** The name of the component for a document as it is read. */
  name: string
  read: JsonObject
  created: JsonObject
  patched: JsonObject
}

/** Defines `Order`, `NewOrder` and `OrderPatch` for each collection. */
export function defineDocuments<Collection extends Described>(
  components: Components,
  collections: Collection[],
): DocumentSchemas<Collection>[] {
  // Collections choose their names before the types inside them do.
  const named = collections.map((collection) => ({ collection, name: components.reserve(collection.key) }))
  return named.map(({ collection, name }) => {
    const { description, constructorParameters } = collection
    const shape = validShapeOf(collection)
    return {
      collection,
      name,
      read: components.define(name, asRead(shape), description),
      created: components.define(components.reserve(`New${name}`), asCreated(constructorParameters ?? shape)),
      patched: components.define(components.reserve(`${name}Patch`), asPatched(shape)),
    }
  })
}
