import type { MiddlewareHandler } from 'hono'
import { z } from 'zod'
import { Refusal } from '../../errors.ts'
import { isDryRun, type Change } from '../../engine/change/change.ts'
import { collectionNamed } from '../../engine/collections.ts'
import { countDocuments } from '../../engine/read/count.ts'
import { readDocument } from '../../engine/read/document.ts'
import { listDocuments } from '../../engine/read/list.ts'
import { planRead } from '../../engine/read/plan.ts'
import { referrersOf, referringPathsOf } from '../../engine/read/referrers.ts'
import { etagOf } from '../../engine/serialize.ts'
import { createDocument } from '../../engine/write/create.ts'
import { patchDocument, replaceDocument } from '../../engine/write/edit.ts'
import { runOperation } from '../../engine/write/operation.ts'
import type { WriteOptions, WriteResult } from '../../engine/write/request.ts'
import { deletionOf, removeDocument } from '../../engine/write/remove.ts'
import { writeReply } from '../../engine/write/report.ts'
import { keyOfId } from '../../fields/document-key.ts'
import { topFields } from '../../fields/members.ts'
import { patchSteps } from '../../fields/patches/json-patch.ts'
import { ReferrerChoice } from '../../protocol/deletion.ts'
import { JsonObject } from '../../protocol/json.ts'
import type { CollectionManifest } from '../../protocol/manifest.ts'
import { CountReply, ItemReply, ListReply, Referrers, ReferringPath } from '../../protocol/replies.ts'
import { readJson } from '../body.ts'
import type { HttpEnv } from '../context.ts'
import { jsonReply } from '../json-reply.ts'
import {
  changeIdHeader,
  flagParameter,
  jsonIn,
  listParameters,
  listQueryOf,
  requestIdHeader,
  textParameter,
  writeHeaders,
  writeOptionsOf,
} from '../parameters.ts'
import { items, itemsOf, route, slot, success, type Route, type RouteInput } from '../route.ts'

export const isListable = ({ can, policy }: CollectionManifest): boolean => can.read && policy.list
export const isReadable = ({ can, policy }: CollectionManifest): boolean => can.read && policy.read

export const DryRunReply = ItemReply.extend({ _item: JsonObject }).describe('Only a dry run has a body.')
const etagHeader = { ETag: 'The version, for `If-Match`.' }
const writing = {
  writes: 'data',
  headers: writeHeaders,
  replyHeaders: { ...etagHeader, ...changeIdHeader },
} as const

async function answerWrite(
  { c, change, collection, query: { display, operations } }: RouteInput<':collection'> & { change: Change },
  write: (body: unknown, options: WriteOptions) => Promise<WriteResult>,
): Promise<Response> {
  const result = await write((await readJson(c)) ?? {}, writeOptionsOf(c))
  if (result.changeId) c.header('x-change-id', result.changeId)
  if (isDryRun(change))
    return c.json<object>(await writeReply(change, collection, result, { display, operations }))
  if (!result.after || result.outcome === 'deleted') return c.body(null, 204)
  c.set('shown', { collection, result })
  c.header('etag', etagOf(change, result.after))
  const isNew = result.outcome === 'created' || c.req.param('id') === undefined
  if (isNew && c.req.method === 'POST') {
    c.header(
      'location',
      `${c.env.runtime.basePath}${new URL(c.req.url).pathname.replace(/\/$/, '')}/${encodeURIComponent(keyOfId(result.after.document._id, collection.idShape))}`,
    )
  }
  return c.json<object>(
    await writeReply(change, collection, result, { display, operations }),
    isNew ? 201 : 200,
  )
}

/** A resource with no fields has only its `preHandler`, which may take any parameter. */
const answerIfBlank: MiddlewareHandler<HttpEnv> = async (c, next) => {
  const collection = collectionNamed(c.get('call'), c.req.param('collection') ?? '')
  if (!collection.isBlank) return next()
  await planRead(c.get('call'), collection, {})
  return c.body(null, 204)
}

function mayBeBlank(one: CollectionManifest): boolean {
  return (
    isListable(one) &&
    one.source === 'domain' &&
    topFields(one.shape).every(({ readOnly }) => readOnly === 'system')
  )
}

const list = route('GET /:collection', 'list {name}', {
  summary: 'List documents',
  documentedFor: (one) => isListable(one) && !mayBeBlank(one),
  query: listParameters.extend({
    ids: textParameter.describe('Only the documents with these keys, as a JSON list.').optional(),
  }),
  replies: { 200: ListReply },
  handle({ c, call, collection, query: { ids, ...query } }) {
    const { data: keys, error } = z
      .array(z.string())
      .optional()
      .safeParse(jsonIn(call, 'ids', ids))
    if (error) throw new Refusal('bad_query', 'Query `ids` must be a JSON list of keys.')
    return jsonReply(c, listDocuments(call, collection, { ...listQueryOf(call, query), ids: keys }))
  },
})

export const documentRoutes: Route[] = [
  route('GET /_/count/:collection', 'count {name}', {
    summary: 'Count documents',
    documentedFor: isListable,
    query: listParameters.extend({
      exact: textParameter.meta({ type: 'boolean', description: 'Never estimate.' }).optional(),
    }),
    replies: { 200: CountReply },
    handle: async ({ call, collection, query: { exact, ...query } }) =>
      success(await countDocuments(call, collection, listQueryOf(call, query), exact === 'true')),
  }),
  { ...list, handler: answerIfBlank, documentedFor: mayBeBlank, replies: { ...list.replies, 204: null } },
  list,
  route('POST /:collection', 'create {name}', {
    ...writing,
    summary: 'Create a document',
    documentedFor: ({ can }) => can.create,
    query: z.object({
      copyOf: textParameter.describe('The id of a document whose BSON types the values keep.').optional(),
    }),
    headers: requestIdHeader,
    rawBody: slot('created'),
    replies: { 200: ItemReply.describe('In a dry run, the document as it would be.'), 201: ItemReply },
    handle: (input) =>
      answerWrite(input, (body, options) =>
        createDocument(input.change, input.collection, body, { ...options, copyOf: input.query.copyOf }),
      ),
  }),
  route('GET /:collection/:id', 'read {name}', {
    summary: 'Read a document',
    description:
      'Of a list’s parameters, only `select`, `populate`, `display` and `operations` have an effect.',
    documentedFor: isReadable,
    query: listParameters,
    tolerates: ['unknown'],
    replies: { 200: ItemReply },
    replyHeaders: etagHeader,
    async handle({ c, call, collection, params, query }) {
      const { reply, etag } = await readDocument(call, collection, params.id, listQueryOf(call, query))
      c.header('etag', etag)
      return reply
    },
  }),
  route('PUT /:collection/:id', 'replace {name}', {
    ...writing,
    summary: 'Replace a document',
    documentedFor: ({ can }) => can.replace,
    rawBody: slot('replaced'),
    replies: { 200: ItemReply, 201: ItemReply },
    handle: (input) =>
      answerWrite(input, (body, options) =>
        replaceDocument(input.change, input.collection, input.params.id, body, options),
      ),
  }),
  route('PATCH /:collection/:id', 'patch {name}', {
    ...writing,
    summary: 'Change some fields',
    description: 'Objects merge, lists are replaced, and a dotted key reaches one member.',
    documentedFor: ({ can }) => can.patch,
    rawBody: { 'application/json': slot('patched'), 'application/json-patch+json': patchSteps },
    replies: { 200: ItemReply },
    handle(input) {
      const { c, change, collection, params } = input
      const isSteps = /^application\/json-patch\+json\b/i.test(c.req.header('content-type') ?? '')
      return answerWrite(input, (body, options) =>
        patchDocument(change, collection, params.id, isSteps ? { steps: body } : { merge: body }, options),
      )
    },
  }),
  route('DELETE /:collection/:id', 'delete {name}', {
    ...writing,
    summary: 'Delete a document',
    documentedFor: ({ can }) => can.delete,
    query: ReferrerChoice,
    replies: { 200: DryRunReply, 204: null },
    replyHeaders: changeIdHeader,
    handle(input) {
      const { change, collection, params, query } = input
      return answerWrite(input, async (_body, options) =>
        removeDocument(change, collection, params.id, options, await deletionOf(change, collection, query)),
      )
    },
  }),
  route('POST /:collection/:id/operations/:operation', 'run {name}', {
    ...writing,
    summary: 'Run an operation',
    documentedFor: () => true,
    query: z.object({
      preview: flagParameter
        .describe('For a dry run. With `false`, the operation is checked but not called.')
        .optional(),
    }),
    rawBody: slot('parameters'),
    replies: { 200: ItemReply, 204: null },
    handle(input) {
      const { change, collection, params } = input
      const { preview } = input.query
      if (preview !== undefined && !isDryRun(change))
        throw new Refusal('bad_query', 'Query `preview` needs `dryRun=true`.')
      return answerWrite(input, (body, options) =>
        runOperation(change, collection, params.id, params.operation, body, { ...options, preview }),
      )
    },
  }),
  route('GET /:collection/:id/referrers', 'get {name} referrers', {
    summary: 'Ask what refers to a document',
    documentedFor: isReadable,
    query: z.object({
      byPath: flagParameter
        .describe('List each field that can refer to it instead, and count nothing.')
        .optional(),
    }),
    tolerates: ['unknown'],
    replies: { 200: itemsOf(z.union([Referrers, ReferringPath])) },
    handle: async ({ call, collection, params, query }) =>
      items<Referrers | ReferringPath>(
        await (query.byPath ? referringPathsOf : referrersOf)(call, collection, params.id),
      ),
  }),
]
