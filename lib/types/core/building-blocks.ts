import type { JsonSchema, SchemaTypeExample } from '../definitions.ts'
import { JSON_SCHEMA_DEFINITIONS_PATH } from '../helpers.ts'

export function example(value: unknown, paragraph: string): SchemaTypeExample {
  return { value, paragraphs: [paragraph] }
}

export function ofType(typeName: string, description?: string): JsonSchema {
  return { $ref: JSON_SCHEMA_DEFINITIONS_PATH + typeName, ...(description && { description }) }
}

/** An object that has these members and no others. */
export function closedObject(properties: Record<string, JsonSchema>, optional: string[] = []): JsonSchema {
  const required = Object.keys(properties).filter((name) => !optional.includes(name))
  return { type: 'object', properties, required, additionalProperties: false }
}
