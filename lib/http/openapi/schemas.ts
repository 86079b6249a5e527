import { z } from 'zod'
import * as accounts from '../../protocol/accounts.ts'
import * as dashboard from '../../protocol/dashboard.ts'
import * as history from '../../protocol/history.ts'
import * as insight from '../../protocol/insight.ts'
import type { JsonObject } from '../../protocol/json.ts'
import * as manifest from '../../protocol/manifest.ts'
import * as replies from '../../protocol/replies.ts'
import * as savedFilter from '../../protocol/saved-filter.ts'
import * as transfer from '../../protocol/transfer.ts'
import * as typeDocs from '../../protocol/type-docs.ts'
import { COMPONENTS_PATH, type Components, type DocumentSchemas } from './components.ts'
import { asReplaced, asSelected, validShapeOf } from './variants.ts'

/** No name made from a config has a dot, so these never clash with one. */
const NAMESPACE = 'fieldbook.'
const UNNAMED = 'unnamed'

// These differ by collection, or are parameters, and so are written out where they are used.
const {
  ListReply,
  ItemReply,
  BulkRequest,
  ImportOptions,
  MOST_PERIODS,
  MOST_TABLE_ROWS,
  MOST_TILES,
  ...named
} = {
  ...accounts,
  ...dashboard,
  ...history,
  ...insight,
  ...manifest,
  ...replies,
  ...savedFilter,
  ...transfer,
  ...typeDocs,
}

export type Slots = Record<string, () => JsonObject | undefined>
export type SchemaOf = (schema: z.ZodType, slots?: Slots) => JsonObject

/** What a `slot` stands for in the routes of one collection. One that gives nothing is left out. */
export function slotsOf(
  components: Components,
  { collection, name, read, created, patched }: DocumentSchemas<manifest.CollectionManifest>,
): Slots {
  const { key, shape, can, filters, operations } = collection
  const oneOf = (actions: manifest.ActionSummary[]): JsonObject | undefined =>
    actions.length > 0 ? { enum: actions.map((action) => action.name) } : undefined
  const declared = filters.map(
    (filter) =>
      ` \`${filter.name}(${filter.parameters.fields.map((field) => field.name).join(', ')})\` is declared.`,
  )
  let selected: JsonObject | undefined
  return {
    read: () => read,
    created: () => created,
    patched: () => (can.patch ? patched : undefined),
    replaced: () => components.inline(asReplaced(validShapeOf(collection))),
    identity: () => ({
      type: 'object',
      properties: { id: { type: 'string' }, docType: { const: key } },
      required: ['id', 'docType'],
    }),
    selected: () =>
      (selected ??= components.define(components.reserve(`${name}Selection`), asSelected(shape))),
    filter: () => ({ description: `A saved or declared filter, by name.${declared.join('')}` }),
    filterName: () => oneOf(filters),
    operationName: () => oneOf(operations),
  }
}

/** Turns zod's schemas into JSON Schema, all in one go, so that the protocol's are referred to by name. */
export function convertSchemas(schemas: z.ZodType[]): { shared: JsonObject; schemaOf: SchemaOf } {
  const registry = z.registry<{ id: string }>().add(z.tuple(schemas as [z.ZodType]), { id: UNNAMED })
  for (const [name, schema] of Object.entries(named)) registry.add(schema, { id: NAMESPACE + name })
  const converted = z.toJSONSchema(registry, {
    io: 'input',
    unrepresentable: 'any',
    uri: (id) => COMPONENTS_PATH + id,
    override({ jsonSchema }) {
      // These say no more than `integer` and `date-time` do.
      if (jsonSchema.minimum === Number.MIN_SAFE_INTEGER) delete jsonSchema.minimum
      if (jsonSchema.maximum === Number.MAX_SAFE_INTEGER) delete jsonSchema.maximum
      if (jsonSchema.format) delete jsonSchema.pattern
    },
  })
  const { [UNNAMED]: unnamed, ...shared } = converted.schemas
  const texts = new Map(
    schemas.map((schema, index) => [schema, JSON.stringify(unnamed?.prefixItems?.[index])]),
  )
  return {
    shared: Object.fromEntries(
      Object.entries(shared).map(([name, { $id, $schema, ...schema }]) => [name, schema as JsonObject]),
    ),
    schemaOf: (schema, slots) =>
      JSON.parse(texts.get(schema) ?? '{}', (_key, value: JsonObject | null) => {
        if (typeof value?.slot !== 'string') return value
        const { slot, ...rest } = value
        const filled = slots?.[slot]?.()
        return filled && { ...rest, ...filled }
      }),
  }
}
