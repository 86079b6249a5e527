import { skipToken, useQuery, type QueryKey, type UseQueryResult } from '@tanstack/react-query'
import type { ReferrerChoice } from '../../protocol/deletion.ts'
import type { JsonObject, PatchStep } from '../../protocol/json.ts'
import type { CollectionManifest, OperationSummary } from '../../protocol/manifest.ts'
import type { ItemReply, ReferringPath } from '../../protocol/replies.ts'
import { api, apiItems, apiReply, type Reply, type RequestOptions } from '../requests/api.ts'
import type { Noted } from '../requests/approval.ts'
import { queryKeys } from '../requests/query.ts'
import { apiPath } from '../urls.ts'

/** One version of a document, with the `etag` that names it. */
export type Version = Reply<ItemReply>

interface WriteOptions extends Noted {
  /** The version that the write is meant for. Another one is refused with 412. */
  etag?: string
  dryRun?: boolean
  /** The key of the document that a new one is a copy of. */
  copyOf?: string
  /** With `false`, the dry run of an operation does not call it. */
  preview?: boolean
}

const DISPLAYED = { display: true, operations: true }

export function documentKey(name: string, key: string): QueryKey {
  return queryKeys.collection(name, 'document', key)
}

export function fetchDocument(name: string, key: string, signal?: AbortSignal): Promise<Version> {
  return apiReply(apiPath(name, key), { query: DISPLAYED, signal })
}

export function useDocument(name: string, key: string): UseQueryResult<Version> {
  return useQuery({
    queryKey: documentKey(name, key),
    queryFn: ({ signal }) => fetchDocument(name, key, signal),
    // A form must not open on a version from an earlier visit.
    gcTime: 0,
    structuralSharing: false,
  })
}

export function useReferringPaths(name: string, key: string): UseQueryResult<ReferringPath[]> {
  return useQuery({
    queryKey: queryKeys.collection(name, 'referringPaths', key),
    queryFn: ({ signal }) =>
      apiItems<ReferringPath>(`${apiPath(name, key)}/referrers`, { query: { byPath: true }, signal }),
  })
}

function write(
  path: string,
  request: RequestOptions,
  { etag, dryRun, copyOf, preview, ...noted }: WriteOptions,
): Promise<Version> {
  const headers = { ...request.headers, ...(etag && { 'if-match': etag }) }
  return apiReply(path, {
    ...request,
    ...noted,
    headers,
    query: { ...(dryRun ? { dryRun, preview } : DISPLAYED), copyOf },
  })
}

export function createDocument(name: string, body: JsonObject, options: WriteOptions = {}): Promise<Version> {
  return write(apiPath(name), { method: 'POST', body }, options)
}

export function patchDocument(
  name: string,
  key: string,
  body: PatchStep[],
  options: WriteOptions,
): Promise<Version> {
  const headers = { 'content-type': 'application/json-patch+json' }
  return write(apiPath(name, key), { method: 'PATCH', body, headers }, options)
}

export function runOperation(
  name: string,
  key: string,
  operation: string,
  body: JsonObject,
  options: WriteOptions,
): Promise<Version> {
  return write(
    `${apiPath(name, key)}/operations/${encodeURIComponent(operation)}`,
    { method: 'POST', body },
    options,
  )
}

/** The operations that the server says apply to this version. */
export function offersOf({ operations }: CollectionManifest, { body }: Version): OperationSummary[] {
  return operations.filter(({ name }) => body._display?.operations?.includes(name))
}

/** The dry run of a delete, with what it would do to other documents. Without a choice, it asks for nothing. */
export function useDeletePreview(
  name: string,
  key: string,
  choice?: ReferrerChoice,
): UseQueryResult<ItemReply> {
  // Consent to a delete that cannot be undone is asked for when it is made.
  const query = { ...choice, dryRun: true, irreversible: true }
  return useQuery({
    queryKey: queryKeys.collection(name, 'deletePreview', key, choice),
    queryFn: choice
      ? ({ signal }) => api<ItemReply>(apiPath(name, key), { method: 'DELETE', query, signal })
      : skipToken,
    gcTime: 0,
  })
}

let latestDelete: { path: string; succeeded: Promise<boolean> } | undefined

export function deleteDocument(
  name: string,
  key: string,
  etag: string | undefined,
  query: ReferrerChoice & { irreversible?: true },
  noted: Noted,
): Promise<Reply<undefined>> {
  const path = apiPath(name, key)
  const reply = apiReply<undefined>(path, {
    method: 'DELETE',
    ...noted,
    query,
    headers: etag ? { 'if-match': etag } : {},
  })
  latestDelete = {
    path,
    succeeded: reply.then(
      () => true,
      () => false,
    ),
  }
  return reply
}

/** Tells whether this tab has deleted a document from now on. Word of a delete can come before its reply. */
export function watchOwnDelete(name: string, key: string): () => Promise<boolean> {
  const earlier = latestDelete
  return async () =>
    latestDelete !== earlier && latestDelete?.path === apiPath(name, key) && latestDelete.succeeded
}
