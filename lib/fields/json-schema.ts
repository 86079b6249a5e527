import type { JsonObject } from '../protocol/json.ts'
import type { Shape } from '../protocol/shape.ts'
import { kindOf } from './registry.ts'

/** A JSON Schema (2020-12) for a shape's values on the wire. `inner` describes the shapes inside it. */
export function jsonSchemaOf(shape: Shape, inner: (shape: Shape) => JsonObject = jsonSchemaOf): JsonObject {
  const schema = kindOf(shape).jsonSchema(shape, inner)
  if (!shape.nullable || Object.keys(schema).length === 0) return schema
  if (typeof schema.type === 'string') return { ...schema, type: [schema.type, 'null'] }
  if (Array.isArray(schema.type)) return schema
  return { anyOf: [schema, { type: 'null' }] }
}
