import { writingView, type Grant } from '../../access/view.ts'
import type { Collection } from '../../collections/collection.ts'
import { Decoder } from '../../fields/decoder.ts'
import { isWrapped } from '../../fields/bson/extended-json.ts'
import { yieldIfBusy } from '../../fields/yield-if-busy.ts'
import { isPlainObject, joined, objectFrom, type Members } from '../../fields/objects.ts'
import { invalid, Refusal } from '../../errors.ts'
import type { StoredDocument } from '../../fields/bson/stored.ts'
import type { Call } from '../call.ts'
import type { Change } from '../change/change.ts'
import { Deadline } from '../deadline.ts'
import { permit } from '../permit.ts'
import { passPreHandler } from '../pre-handler.ts'
import { valuesToCopy } from './copy.ts'
import type { Plan, WriteOptions, WriteRequest, WriteResult } from './request.ts'
import { write } from './write.ts'

export function asBody(body: unknown): Members {
  if (!isPlainObject(body) || isWrapped(body))
    throw new Refusal('bad_request', 'The body must be a JSON object.')
  return body
}

export interface CreateOptions extends WriteOptions {
  /** The key of a document that this one copies. Each value that is sent as it reads there keeps its bytes. */
  copyOf?: string
  /** The body is a row of a file, which may hold whatever a document can. */
  isImported?: boolean
}

/** The body is the constructor's parameters where there is one, and otherwise the document. */
export async function createDocument(
  change: Change,
  collection: Collection,
  sent: unknown,
  options: CreateOptions = {},
): Promise<WriteResult> {
  const grants = permit(change, collection, 'create')
  const { body = {} } = await passPreHandler(change, collection, 'POST', { body: asBody(sent) })
  const requestId = collection.behaviour.hasSeen && options.requestId
  const request: WriteRequest = {
    grants,
    // A document that has the request's id is what an earlier try of it created.
    target: requestId,
    ignores: 'query hooks',
    command: { create: sent, copyOf: options.copyOf, isImported: options.isImported },
    holds: { sent: body },
    ifMissing: () => planCreate(change, collection, grants, body, { ...options, id: requestId }),
  }
  return write(change, collection, request).catch((error: unknown) => {
    if (!requestId || !(error instanceof Refusal) || error.code !== 'invalid') throw error
    // The same request may have reached another instance at the same moment.
    return write(change, collection, { ...request, ifMissing: () => Promise.reject(error) })
  })
}

interface Creating extends CreateOptions {
  id?: string
  style?: 'create' | 'replace'
}

export async function planCreate(
  call: Call,
  collection: Collection,
  grants: Grant[],
  body: Members,
  { id, style = 'create', copyOf, isImported }: Creating,
): Promise<Plan> {
  const { ctor } = collection
  if (ctor && style === 'create') {
    const input = ctor.parameters.read(body)
    const built = await new Deadline(call).run(() => ctor.run(input))
    return {
      action: style,
      grants,
      parameters: input,
      rules: { save: { style, intended: id ? { _id: id, ...built } : built, issues: [] } },
    }
  }
  const view = writingView(collection, grants, style === 'replace')
  const copied = copyOf === undefined ? undefined : await valuesToCopy(call, collection, copyOf, view.shape)
  const rules = { settable: collection.settable, imported: isImported, copied: Boolean(copied) }
  const decoder = new Decoder(rules, view.encoder)
  const sent = collection.nullRemoves === 'always' ? withoutNulls(body) : body
  const intended = decoder.decode(id ? joined(sent, { _id: id }) : sent, view.shape, copied) as
    StoredDocument | undefined
  const { issues, secretsSent } = decoder
  if (!intended) throw invalid(issues)
  await yieldIfBusy()
  const save = { style, intended, issues, stated: body, keepsForm: isImported || rules.copied }
  return { action: style, grants, secretsSent, copied, rules: { save } }
}

/** A read gives null for a missing field where null cannot be stored, so a write takes it back as missing. */
export function withoutNulls(body: Members): Members {
  return objectFrom(Object.keys(body), (key) => body[key] ?? undefined)
}
