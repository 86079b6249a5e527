import { apiPath, urls } from '@/lib/client/urls'
import type { Json, JsonObject } from '@/lib/protocol/json'
import type { CollectionManifest } from '@/lib/protocol/manifest'
import type { TypeSummary } from '@/lib/protocol/type-docs'
import { ExampleValues, fieldsFor } from './example-values'

export interface ExampleRequest {
  title: string
  method: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE'
  /** Percent-encoded, with `{id}` where the document's key goes. */
  path: string
  query?: JsonObject
  body?: Json
}

/** What examples are made from. */
export interface ExampleContext {
  collection: CollectionManifest
  types: TypeSummary[]
  /** A stored document that the caller can read. */
  document?: JsonObject
}

type Offered = ExampleRequest | false | undefined

/** The writes that the caller may make. The two APIs differ in how an operation is named, and in what `PUT` takes. */
function writesOf(
  { collection, types, document }: ExampleContext,
  all: string,
  operationMark: string,
  whole: Json,
): Offered[] {
  const { shape, constructorParameters, indexes, can, operations } = collection
  const examples = new ExampleValues(types)
  const uniquePaths = indexes.flatMap(({ unique, keys }) =>
    unique ? Object.keys(keys).filter((path) => path !== '_id') : [],
  )
  const required = examples.members(constructorParameters ?? shape, document, uniquePaths)
  const patch = examples.patch(shape, document)
  // Where nothing is required, an empty body would show nothing.
  const fresh = constructorParameters || Object.keys(required).length > 0 ? required : patch
  const one = `${all}/{id}`
  return [
    can.create && { title: 'Create', method: 'POST', path: all, body: fresh },
    can.patch && { title: 'Change some fields', method: 'PATCH', path: one, body: patch },
    can.replace && { title: 'Replace', method: 'PUT', path: one, body: whole },
    ...operations.map((operation): Offered => ({
      title: `Operation: ${operation.title}`,
      method: 'POST',
      path: one + operationMark + encodeURIComponent(operation.name),
      body: examples.members(operation.parameters, document),
    })),
    can.delete && { title: 'Delete', method: 'DELETE', path: one },
  ]
}

/** The REST routes that the caller may use. */
export function apiRequests(context: ExampleContext, apiPrefix: string): ExampleRequest[] {
  const { collection, document } = context
  const { name, shape, can, policy, filters } = collection
  const examples = new ExampleValues(context.types)
  const all = apiPrefix + apiPath(name)
  const one = `${all}/{id}`
  const canList = can.read && policy.list
  const canRead = can.read && policy.read
  const condition = examples.condition(shape, document)

  const offered: Offered[] = [
    canList && { title: 'List documents', method: 'GET', path: all, query: { limit: 10 } },
    canList &&
      condition && {
        title: 'Find by a field',
        method: 'GET',
        path: all,
        query: { where: Object.fromEntries([condition]) },
      },
    ...filters.map(
      (filter): Offered =>
        canList && {
          title: `Filter: ${filter.title}`,
          method: 'GET',
          path: all,
          query: {
            filter: filter.name,
            ...(filter.parameters.fields.length > 0 && {
              params: examples.members(filter.parameters, document),
            }),
          },
        },
    ),
    canRead && { title: 'Read one', method: 'GET', path: one },
    canRead && { title: 'Read its history', method: 'GET', path: `${one}/history` },
    ...writesOf(context, all, '/operations/', document ?? examples.members(shape, undefined)),
  ]
  return offered.flatMap((request) => request || [])
}

/** The routes of a doc type under `/data`, which name the fields that they want. */
export function dataRequests(context: ExampleContext): ExampleRequest[] {
  const { collection, document } = context
  const { name, key, shape, can, policy, filters } = collection
  const examples = new ExampleValues(context.types)
  const all = urls.docType(name)
  const one = `${all}/{id}`
  const declared = fieldsFor(shape, document).filter(
    ({ secret, readOnly }) => !secret && readOnly !== 'system',
  )
  const fields = declared
    .slice(0, 3)
    .map((field) => field.name)
    .join()
  const stored = declared.filter(({ readOnly }) => readOnly !== 'calculated').map((field) => field.name)
  const whole = Object.entries(document ?? examples.members(shape, undefined)).filter(([field]) =>
    stored.includes(field),
  )

  const offered: Offered[] = [
    can.read &&
      policy.fetchWhole && {
        title: 'List documents',
        method: 'GET',
        path: all,
        query: { fields, limit: 10 },
      },
    ...filters.map(
      (filter): Offered =>
        can.read && {
          title: `Filter: ${filter.title}`,
          method: 'GET',
          path: all,
          query: {
            fields,
            filterName: filter.name,
            filterParams: examples.members(filter.parameters, document),
            limit: 10,
          },
        },
    ),
    can.read && { title: 'Read one', method: 'GET', path: one, query: { fields } },
    ...writesOf(context, all, ':', { id: document?._id ?? 'ID', docType: key, ...Object.fromEntries(whole) }),
  ]
  return offered.flatMap((request) => request || [])
}
