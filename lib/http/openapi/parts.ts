import type { Json, JsonObject } from '../../protocol/json.ts'

/** One method on one path. */
export interface Route {
  method: 'get' | 'post' | 'put' | 'patch' | 'delete'
  path: string
  /** Words, which become the `operationId`. */
  id: string
  summary: string
  description?: string
  /** Query and header parameters. Those in the path are added from it. */
  parameters?: JsonObject[]
  /** A schema for each media type. */
  body?: Record<string, JsonObject>
  responses: Record<number, JsonObject>
}

export const text = { type: 'string' }
export const count = { type: 'integer', minimum: 0 }
export const flag = { type: 'boolean' }
export const anyObject = { type: 'object' }
export const textOrNull = { type: ['string', 'null'] }

export function listOf(items: JsonObject): JsonObject {
  return { type: 'array', items }
}

export function objectOf(required: JsonObject, optional: JsonObject = {}): JsonObject {
  return { type: 'object', properties: { ...required, ...optional }, required: Object.keys(required) }
}

export function success(required: JsonObject, optional?: JsonObject): JsonObject {
  return objectOf({ _success: { const: true }, ...required }, optional)
}

export function json(schema: JsonObject): Record<string, JsonObject> {
  return { 'application/json': schema }
}

export function contentOf(schemas: Record<string, JsonObject>): JsonObject {
  return Object.fromEntries(Object.entries(schemas).map(([mediaType, schema]) => [mediaType, { schema }]))
}

export function reply(
  description: string,
  schema?: JsonObject,
  headers?: Record<string, string>,
): JsonObject {
  const described = Object.entries(headers ?? {}).map(([name, meaning]): [string, Json] => [
    name,
    { description: meaning, schema: text },
  ])
  return {
    description,
    ...(schema && { content: contentOf(json(schema)) }),
    ...(headers && { headers: Object.fromEntries(described) }),
  }
}

export function query(name: string, description: string, schema: JsonObject = text): JsonObject {
  return { name, in: 'query', description, schema }
}

/** A query parameter whose value is JSON text. */
export function jsonQuery(name: string, description: string, schema: JsonObject = anyObject): JsonObject {
  return { name, in: 'query', description, content: contentOf(json(schema)) }
}

export function header(name: string, description: string): JsonObject {
  return { name, in: 'header', description, schema: text }
}

export const dryRun = query('dryRun', 'Validate and report; run no save hook and store nothing.', flag)
export const ifMatch = header(
  'If-Match',
  'The version that was read. If the document has changed since, the answer is 412.',
)
