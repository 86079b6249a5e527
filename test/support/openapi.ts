import addFormats from 'ajv-formats'
import { Ajv2020 } from 'ajv/dist/2020.js'
import { TrieRouter } from 'hono/router/trie-router'
import type { Runtime } from '../../lib/engine/call.ts'
import { manifestOf } from '../../lib/engine/manifest.ts'
import { openApiOf } from '../../lib/http/openapi/document.ts'
import type { CustomRoute } from '../../lib/http/handler.ts'
import { routeTable } from '../../lib/http/routes/index.ts'

const SHARED = '#/components/schemas/fieldbook.'
const ajv = addFormats(new Ajv2020({ strict: false }))
const routes = routeTable()
const validators = new Map()

/**
 * The document lets a reply gain keys; here each must be declared. A collection's own document may be any object,
 * because tests store values that do not fit their type. `test/docs/openapi.test.ts` checks those that do.
 */
function closed(_key, schema) {
  if (typeof schema?.$ref === 'string') {
    if (!schema.$ref.startsWith(SHARED)) return { type: 'object' }
    return { $ref: schema.$ref.replace('#/components/schemas/', '') }
  }
  return schema?.type === 'object' && schema.properties ? { additionalProperties: false, ...schema } : schema
}

function validatorOf(document, schema) {
  if (validators.size === 0) {
    for (const [name, shared] of Object.entries(document.components.schemas))
      if (name.startsWith('fieldbook.')) ajv.addSchema(JSON.parse(JSON.stringify(shared), closed), name)
  }
  const closedSchema = JSON.parse(JSON.stringify(schema), closed)
  const key = JSON.stringify(closedSchema)
  if (!validators.has(key)) validators.set(key, ajv.compile(closedSchema))
  return validators.get(key)
}

const segmentsOf = (path: string) => path.replace(/\/$/, '').split('/')

function decoded(segment: string) {
  try {
    return decodeURIComponent(segment)
  } catch {
    return segment
  }
}

function fits(template: string, path: string) {
  const [wanted, sent] = [template, path].map((one) => segmentsOf(one).map(decoded))
  return (
    wanted.length === sent.length &&
    wanted.every((segment, at) =>
      /^\{\w+\}/.test(segment) ? sent[at].endsWith(segment.replace(/^\{\w+\}/, '')) : segment === sent[at],
    )
  )
}

/** A function that throws unless a reply is one that an admin's OpenAPI document describes. */
export function replyChecker(runtime: Runtime, customRoutes: CustomRoute[] = []) {
  const { apiPrefix, collections } = runtime
  const custom = new TrieRouter<true>()
  for (const { method, path } of customRoutes)
    for (const prefix of ['', '/api', apiPrefix]) custom.add(method, prefix + path, true)
  const withPreHandler = [...collections.values()].filter(({ preHandler }) => preHandler)
  let document

  function faultOf(method: string, path: string, { status, headers }: Response, text: string) {
    // It is not fetched, since tests count requests. A copy of the runtime has a manifest of its own.
    const caller = { id: 'admin', name: 'Admin', kind: 'token' as const, roles: ['admin'] }
    document ??= openApiOf(routes, manifestOf({ runtime: { ...runtime }, caller, via: 'api' }), runtime)

    const isData = /^\/data(\/|$)/.test(path)
    const documented = path.replace(/^\/api(?=\/)/, apiPrefix)
    const operation = Object.entries(document.paths).find(
      ([template, methods]) => methods[method.toLowerCase()] && fits(template, documented),
    )?.[1][method.toLowerCase()]
    const failure = document.components.responses[isData ? 'DataFailure' : 'Failure']
    const response = operation?.responses[status] ?? (status >= 400 ? failure : undefined)
    if (!response) return operation ? 'its status is not in the document' : 'its route is not in the document'

    if (!response.content) return text === '' ? undefined : 'it should have no body'
    if (response.content['*/*']) return undefined
    if (text === '' && response.description === 'Only a dry run has a body.') return undefined
    const [type] = (headers.get('content-type') ?? '').split(';')
    if (!response.content[type]) return `its type, "${type}", is not in the document`
    const validate = validatorOf(document, response.content[type].schema)
    const values =
      type === 'text/plain'
        ? [text]
        : text
            .split(/(?<=\n)/)
            .filter(Boolean)
            .map((line) => JSON.parse(line))
    return values.every((value) => validate(value)) ? undefined : JSON.stringify(validate.errors)
  }

  return ({ method, url }: Request, response: Response, text: string) => {
    const { pathname } = new URL(url)
    // The config's own code may answer as it likes.
    const isTeamsOwn =
      custom.match(method, pathname)[0].length > 0 ||
      withPreHandler.some(({ name }) => segmentsOf(pathname).map(decoded).includes(name))
    const fault = method === 'HEAD' || isTeamsOwn ? undefined : faultOf(method, pathname, response, text)
    if (fault)
      throw new Error(
        `The reply to ${method} ${pathname} disagrees with OpenAPI: ${fault}\n${response.status} ${text.slice(0, 1000)}`,
      )
  }
}
