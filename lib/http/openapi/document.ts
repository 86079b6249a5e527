import manifestFile from '../../../package.json' with { type: 'json' }
import type { JsonObject } from '../../protocol/json.ts'
import type { Manifest } from '../../protocol/manifest.ts'
import { Components, defineDocuments, identifierOf } from './components.ts'
import { dataRoutes } from './data-routes.ts'
import { generalRoutes, transferRoutes } from './general-routes.ts'
import { contentOf, json, type Route, text } from './parts.ts'
import { restRoutes } from './rest-routes.ts'
import { shared, sharedSchemas } from './shared-schemas.ts'

interface Group {
  tag: string
  description?: string
  routes: Route[]
  /** The name of its failures' response. */
  failure: 'Failure' | 'DataFailure'
}

const failures = {
  Failure: { description: 'The request failed.', content: contentOf(json(shared('Failure'))) },
  DataFailure: { description: 'The request failed.', content: contentOf({ 'text/plain': text }) },
}

function operationOf(route: Route, { tag, failure }: Group, operationId: string): JsonObject {
  const { path, summary, description, parameters = [], body, responses } = route
  const inPath = [...path.matchAll(/\{(\w+)\}/g)].map(([, name = '']) => ({
    name,
    in: 'path',
    required: true,
    schema: text,
  }))
  return {
    tags: [tag],
    operationId,
    summary,
    ...(description && { description }),
    parameters: [...inPath, ...parameters],
    ...(body && { requestBody: { required: true, content: contentOf(body) } }),
    responses: { ...responses, default: { $ref: `#/components/responses/${failure}` } },
  }
}

function pathsOf(groups: Group[]): JsonObject {
  const paths: Record<string, JsonObject> = {}
  const ids = new Set<string>()
  for (const group of groups) {
    for (const route of group.routes) {
      let id = identifierOf(route.id).replace(/^./, (first) => first.toLowerCase())
      while (ids.has(id)) id += '_'
      ids.add(id)
      paths[route.path] = { ...paths[route.path], [route.method]: operationOf(route, group, id) }
    }
  }
  return paths
}

/** OpenAPI 3.1 for what one caller may do. It is made from their manifest, so it tells them nothing more. */
export function openApiOf(manifest: Manifest): JsonObject {
  const { title, apiPrefix, caller, collections } = manifest
  const components = new Components()
  const ofCollections = defineDocuments(components, collections).flatMap((schemas): Group[] => {
    const { name, description } = schemas.collection
    return [
      {
        tag: name,
        description,
        failure: 'Failure',
        routes: [...restRoutes(components, schemas, apiPrefix), ...transferRoutes(schemas, apiPrefix)],
      },
      { tag: `data/${name}`, failure: 'DataFailure', routes: dataRoutes(components, schemas) },
    ]
  })
  const general: Group = {
    tag: '_',
    description: 'Routes that belong to no one collection.',
    failure: 'Failure',
    routes: generalRoutes(manifest),
  }
  const groups = [...ofCollections, general].filter(({ routes }) => routes.length > 0)

  return {
    openapi: '3.1.0',
    info: { title, version: manifestFile.version },
    servers: [{ url: '/' }],
    security: caller.kind === 'public' ? [{}, { bearer: [] }] : [{ bearer: [] }],
    tags: groups.map(({ tag, description }) => ({ name: tag, ...(description && { description }) })),
    paths: pathsOf(groups),
    components: {
      schemas: { ...Object.fromEntries(components.schemas), ...sharedSchemas },
      responses: failures,
      securitySchemes: {
        bearer: { type: 'http', scheme: 'bearer', description: 'An API key, or the admin token.' },
      },
    },
  }
}
