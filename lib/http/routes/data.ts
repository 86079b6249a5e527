import { randomUUID } from 'node:crypto'
import { createMiddleware } from 'hono/factory'
import { z } from 'zod'
import type { Collection } from '../../collections/collection.ts'
import { isDryRun, type Change } from '../../engine/change/change.ts'
import { permit } from '../../engine/permit.ts'
import { createDocument } from '../../engine/write/create.ts'
import { patchDocument, replaceDocument } from '../../engine/write/edit.ts'
import { runOperation } from '../../engine/write/operation.ts'
import type { WriteResult } from '../../engine/write/request.ts'
import { deletionOf, removeDocument } from '../../engine/write/remove.ts'
import { ReferrerChoice } from '../../protocol/deletion.ts'
import { writeReply } from '../../engine/write/report.ts'
import { own } from '../../fields/objects.ts'
import { invalid, Refusal } from '../../errors.ts'
import type { CollectionManifest } from '../../protocol/manifest.ts'
import { readJson } from '../body.ts'
import type { HttpEnv, RouteContext } from '../context.ts'
import { failureOf } from '../failure.ts'
import {
  changeIdHeader,
  isUuid,
  requestIdHeader,
  writeHeaders,
  writeOptionsOf,
  type Tolerated,
} from '../parameters.ts'
import { route, slot } from '../route.ts'
import { docsParameters, readDoc, readDocs } from './data-reads.ts'
import { DryRunReply } from './documents.ts'

const operationTypes = { created: 'create', updated: 'update', deleted: 'delete', unchanged: 'none' }

function docTypeOf(c: RouteContext): Collection {
  const name = c.req.param('docType') ?? ''
  const collection = c.env.runtime.collections.get(name)
  if (collection?.source !== 'docType')
    throw new Refusal('not_found', `There is no doc type with the plural name "${name.slice(0, 200)}".`)
  return collection
}

function tell(c: RouteContext, headers: Record<string, string>): void {
  for (const [name, value] of Object.entries(headers)) {
    for (const prefix of ['jsonotron', 'sengi']) c.header(`${prefix}-document-${name}`, value)
  }
}

/** `curl -d` calls its body a form unless told otherwise, so that is taken as JSON too. */
function bodyOf(c: RouteContext): Promise<unknown> {
  const type = c.req.header('content-type')
  if (type && !/^application\/([\w.-]+\+)?json\b|^application\/x-www-form-urlencoded\b/i.test(type)) {
    throw new Refusal('unsupported_media_type', 'Send the body as application/json.')
  }
  return readJson(c).then((body) => body ?? {})
}

function requestIdOf(c: RouteContext): string {
  const sent = c.req.header('x-request-id')
  if (sent !== undefined && !isUuid(sent))
    throw new Refusal('bad_request', 'The x-request-id header must be a UUID.')
  return sent?.toLowerCase() ?? randomUUID()
}

async function answer(
  c: RouteContext,
  change: Change,
  result: WriteResult,
  status: 200 | 201 | 204,
  isUpdate?: { requestId: string },
): Promise<Response> {
  if (isDryRun(change)) return c.json<object>(await writeReply(change, docTypeOf(c), result))
  tell(c, { 'operation-type': operationTypes[result.outcome] })
  if (isUpdate)
    tell(c, {
      'operation-id': isUpdate.requestId,
      'version-matched': String(c.req.header('if-match') !== undefined),
    })
  if (result.changeId) c.header('x-change-id', result.changeId)
  return c.body(null, status)
}

function locate(c: RouteContext, result: WriteResult): void {
  c.header(
    'location',
    `${c.env.runtime.basePath}/data/${docTypeOf(c).name}/${String(result.after?.document._id)}`,
  )
}

const reading = {
  documentedFor: ({ can }: CollectionManifest) => can.read,
  tolerates: ['unknown', 'repeated'] satisfies Tolerated[],
  middleware: [
    createMiddleware<HttpEnv>(async (c, next) => {
      await next()
      if (c.res.ok) tell(c, { 'operation-type': 'read' })
    }),
  ],
}
const deprecations = z
  .record(z.string(), z.object({ reason: z.string() }))
  .describe('The deprecated fields among those asked for.')
const writing = {
  writes: 'data',
  headers: writeHeaders,
  replyHeaders: {
    ...changeIdHeader,
    'jsonotron-document-operation-type': '`create`, `update`, `delete`, or `none` when nothing changed.',
  },
} as const

/** The doc-type dialect. Bodies are bare JSON, writes answer with headers alone, and failures are plain text. */
export const dataRoutes = [
  route('GET /:docType', 'data list {name}', {
    ...reading,
    summary: 'Query documents',
    query: docsParameters,
    replies: { 200: z.object({ docs: z.array(slot('selected')), deprecations }) },
    handle: ({ c, query }) => readDocs(c, docTypeOf(c), query),
  }),
  route('GET /:docType/:id', 'data read {name}', {
    ...reading,
    summary: 'Read a document',
    query: docsParameters.pick({ fields: true }),
    replies: { 200: z.object({ doc: slot('selected'), deprecations }) },
    handle: ({ c, params, query }) => readDoc(c, docTypeOf(c), params.id, query.fields),
  }),
  route('POST /:docType', 'data create {name}', {
    ...writing,
    summary: 'Create a document',
    description: 'It takes `x-request-id` as its id, and `Location` has its address.',
    documentedFor: ({ can }) => can.create,
    headers: requestIdHeader,
    rawBody: slot('created'),
    replies: { 200: DryRunReply, 201: null },
    async handle({ c, change }) {
      const requestId = c.req.header('x-request-id') === undefined ? undefined : requestIdOf(c)
      const result = await createDocument(change, docTypeOf(c), await bodyOf(c), { requestId })
      locate(c, result)
      return answer(c, change, result, 201)
    },
  }),
  route('PATCH /:docType/:id', 'data patch {name}', {
    ...writing,
    summary: 'Change some fields',
    documentedFor: ({ can }) => can.patch,
    rawBody: slot('patched'),
    replies: { 200: DryRunReply },
    async handle({ c, change, params }) {
      const options = { ...writeOptionsOf(c), requestId: requestIdOf(c) }
      const result = await patchDocument(change, docTypeOf(c), params.id, { merge: await bodyOf(c) }, options)
      return answer(c, change, result, 200, options)
    },
  }),
  route('POST /:docType/:target{[^/]*:[^/]*}', 'data run {name}', {
    ...writing,
    summary: 'Run an operation',
    documentedFor: () => true,
    documentedPath: '/:docType/:id::operation',
    rawBody: slot('parameters'),
    replies: { 200: DryRunReply, 204: null },
    async handle({ c, change }) {
      const [id = '', ...name] = (c.req.param('target') ?? '').split(':')
      const options = { ...writeOptionsOf(c), requestId: requestIdOf(c) }
      const result = await runOperation(change, docTypeOf(c), id, name.join(':'), await bodyOf(c), options)
      return answer(c, change, result, 204, options)
    },
  }),
  route('PUT /:docType/:id', 'data replace {name}', {
    ...writing,
    summary: 'Replace a document, or create it with this id',
    documentedFor: ({ can }) => can.replace,
    rawBody: z.intersection(slot('identity'), slot('replaced')),
    replies: { 200: DryRunReply, 204: null },
    async handle({ c, change, params: { id } }) {
      const [collection, body] = [docTypeOf(c), await bodyOf(c)]
      permit(change, collection, 'replace')
      const wrong = Object.entries({ id, docType: collection.key }).filter(
        ([name, value]) => own(body, name) !== value,
      )
      if (wrong.length > 0)
        throw invalid(wrong.map(([path, value]) => ({ path, message: `must be "${value}"` })))
      const result = await replaceDocument(change, collection, id, body, writeOptionsOf(c))
      locate(c, result)
      return answer(c, change, result, 204)
    },
  }),
  route('DELETE /:docType/:id', 'data delete {name}', {
    ...writing,
    summary: 'Delete a document',
    documentedFor: ({ can }) => can.delete,
    query: ReferrerChoice,
    replies: { 200: DryRunReply, 204: null },
    async handle({ c, change, params, query }) {
      const collection = docTypeOf(c)
      const deletion = await deletionOf(change, collection, query)
      return answer(
        c,
        change,
        await removeDocument(change, collection, params.id, writeOptionsOf(c), deletion),
        204,
      )
    },
  }),
]

export const jsonOnly = createMiddleware<HttpEnv>((c, next) => {
  if (/json|\*\/\*|application\/\*/.test(c.req.header('accept') ?? 'json')) return next()
  throw new Refusal('not_acceptable', 'Replies are application/json.')
})

export function refuseMethod(c: RouteContext): never {
  docTypeOf(c)
  c.header('allow', c.req.param('id') === undefined ? 'GET, POST' : 'GET, PATCH, PUT, DELETE')
  throw new Refusal('method_not_allowed', `${c.req.method} is not allowed here.`)
}

/** Here a failure of the doc type's own code is the server's fault, and its detail stays in the log. */
export function dataFailure(c: RouteContext, error: unknown): Response {
  const { status, body } = failureOf(error, c.env)
  if (body._code !== 'rejected') return c.text(body._error, status)
  c.env.runtime.log.error({ requestId: c.env.requestId, error: body._error }, 'request failed')
  return c.text(`The doc type's own code failed. The log has the cause, under ${c.env.requestId}.`, 500)
}
