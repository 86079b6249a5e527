import { STATUS_CODES } from 'node:http'
import { z } from 'zod'
import manifestFile from '../../../package.json' with { type: 'json' }
import type { Catalog } from '../../engine/call.ts'
import type { JsonObject } from '../../protocol/json.ts'
import type { Manifest } from '../../protocol/manifest.ts'
import { FailureReply } from '../../protocol/replies.ts'
import { segmentOf } from '../../protocol/segment.ts'
import { idempotencyHeader, noteHeader } from '../parameters.ts'
import type { Route, RouteTable } from '../route.ts'
import { Components, defineDocuments, identifierOf } from './components.ts'
import { convertSchemas, slotsOf, type SchemaOf, type Slots } from './schemas.ts'

/** A route at one path of the document. */
interface Entry {
  route: Route
  tag: { name: string; description?: string }
  path: string
  slots?: Slots
  isData?: boolean
}

const JSON_TYPE = 'application/json'
const text = { type: 'string' }

function mapValues<Value>(
  members: Record<string, Value>,
  change: (value: Value, key: string) => JsonObject,
): JsonObject {
  return Object.fromEntries(Object.entries(members).map(([key, value]) => [key, change(value, key)]))
}

function bodiesOf({ body, rawBody = body }: Route): Record<string, z.ZodType> | undefined {
  return rawBody instanceof z.ZodType ? { [JSON_TYPE]: rawBody } : rawBody
}

function schemasIn(route: Route): z.ZodType[] {
  const { query, rawQuery, replies, streams } = route
  const others = [bodiesOf(route), replies, streams].flatMap((some) => Object.values(some ?? {}))
  return [query, rawQuery, ...others].filter((schema) => schema instanceof z.ZodType)
}

function queryParameters(query: JsonObject): JsonObject[] {
  const { properties, required = [] } = query as {
    properties: Record<string, JsonObject>
    required?: string[]
  }
  return Object.entries(properties).map(([name, { description, ...schema }]) => ({
    name,
    in: 'query',
    ...(description && { description }),
    ...(required.includes(name) && { required: true }),
    ...(schema.type === 'object' ? { content: { [JSON_TYPE]: { schema } } } : { schema }),
  }))
}

function operationOf({ route, tag, path, slots, isData }: Entry, schemaOf: SchemaOf): JsonObject {
  const { summary, description, query, rawQuery, writes, replies, replyHeaders, streams } = route
  const headers = { ...route.headers, ...(writes && idempotencyHeader), ...(writes === 'data' && noteHeader) }
  const contentOf = (schemas: Record<string, z.ZodType>): JsonObject =>
    mapValues(schemas, (schema) => ({ schema: schemaOf(schema, slots) }))
  const described = (meaning: string): JsonObject => ({ description: meaning, schema: text })
  const bodies = bodiesOf(route)
  const responses = mapValues(replies, (json, status) => {
    const content = { ...(json && { [JSON_TYPE]: json }), ...(['200', '206'].includes(status) && streams) }
    return {
      description: json?.description ?? STATUS_CODES[status] ?? '',
      ...(Object.keys(content).length > 0 && { content: contentOf(content) }),
      ...(replyHeaders && { headers: mapValues(replyHeaders, described) }),
    }
  })
  const inPath = [...path.matchAll(/\{(\w+)\}/g)].map(([, name = '']) => name)
  return {
    tags: [tag.name],
    summary,
    ...(description && { description }),
    parameters: [
      ...inPath.map((name) => ({ name, in: 'path', required: true, schema: text })),
      ...[query, rawQuery].flatMap((schema) => (schema ? queryParameters(schemaOf(schema, slots)) : [])),
      ...Object.entries(headers).map(([name, meaning]) => ({ name, in: 'header', ...described(meaning) })),
    ],
    ...(bodies && { requestBody: { required: true, content: contentOf(bodies) } }),
    responses: {
      ...responses,
      default: { $ref: `#/components/responses/${isData ? 'DataFailure' : 'Failure'}` },
    },
  }
}

function pathOf(prefix: string, { path, documentedPath = path }: Route): string {
  return prefix + documentedPath.replace(/:(\w+)/g, '{$1}')
}

function entriesOf(
  table: RouteTable,
  apiPrefix: string,
  { collections }: Manifest,
  components: Components,
): Entry[] {
  const ofCollections = defineDocuments(components, collections).flatMap((schemas) => {
    const { collection } = schemas
    const { name, description } = collection
    const slots = slotsOf(components, schemas)
    const routes = [...table.api, ...(collection.source === 'docType' ? table.data : [])]
    return routes.flatMap((declared): Entry[] => {
      if (!declared.documentedFor?.(collection)) return []
      const isData = table.data.includes(declared)
      const tag = isData ? { name: `data/${name}` } : { name, description }
      const path = pathOf(isData ? '/data' : apiPrefix, declared)
        .replace('{collection}', () => segmentOf(name))
        .replace('{docType}', encodeURIComponent(name))
      const id = declared.id.replace('{name}', schemas.name)
      if (!path.endsWith('{operation}')) return [{ route: { ...declared, id }, tag, path, slots, isData }]
      return collection.operations.map(({ name: operation, title, description, parameters }) => ({
        route: { ...declared, id: `${id} ${operation}`, summary: title, description },
        tag,
        path: path.replace('{operation}', encodeURIComponent(operation)),
        slots: { ...slots, parameters: () => components.inline(parameters) },
        isData,
      }))
    })
  })
  const tag = { name: '_', description: 'Routes that belong to no one collection.' }
  const general = [...table.open, ...table.api].filter(({ documentedFor }) => !documentedFor)
  return [...ofCollections, ...general.map((route) => ({ route, tag, path: pathOf(apiPrefix, route) }))]
}

const conversions = new WeakMap<RouteTable, ReturnType<typeof convertSchemas>>()

/** OpenAPI 3.1 for what one caller may do. It is made from their manifest, so it tells them nothing more. */
export function openApiOf(
  table: RouteTable,
  manifest: Manifest,
  { basePath, apiPrefix }: Catalog,
): JsonObject {
  const { shared, schemaOf } =
    conversions.get(table) ??
    convertSchemas([FailureReply, ...Object.values(table).flat().flatMap(schemasIn)])
  conversions.set(table, { shared, schemaOf })
  const components = new Components()
  const entries = entriesOf(table, apiPrefix, manifest, components).filter(
    ({ route }) => route.documentedTo?.(manifest) ?? true,
  )
  const paths: Record<string, JsonObject> = {}
  const ids = new Set<string>()
  for (const entry of entries) {
    const { route, path } = entry
    let operationId = identifierOf(route.id).replace(/^./, (first) => first.toLowerCase())
    while (ids.has(operationId)) operationId += '_'
    ids.add(operationId)
    const security = table.open.includes(route) && { security: [] }
    const operation = { operationId, ...security, ...operationOf(entry, schemaOf) }
    paths[path] = { ...paths[path], [route.method.toLowerCase()]: operation }
  }
  const description = 'The request failed.'
  return {
    openapi: '3.1.0',
    info: { title: manifest.title, version: manifestFile.version },
    servers: [{ url: basePath || '/' }],
    security: manifest.caller.kind === 'public' ? [{}, { bearer: [] }] : [{ bearer: [] }],
    tags: [...new Map(entries.map(({ tag }) => [tag.name, tag])).values()],
    paths,
    components: {
      schemas: { ...Object.fromEntries(components.schemas), ...shared },
      responses: {
        Failure: { description, content: { [JSON_TYPE]: { schema: schemaOf(FailureReply) } } },
        DataFailure: { description, content: { 'text/plain': { schema: text } } },
      },
      securitySchemes: {
        bearer: { type: 'http', scheme: 'bearer', description: 'An API key, or the admin token.' },
      },
    },
  }
}
