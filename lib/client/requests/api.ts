import type { WaitingReply } from '../../protocol/approvals.ts'
import { UNPARSED_FILE, UNPARSED_JSON } from '../../protocol/content-types.ts'
import type { DeleteEffect } from '../../protocol/deletion.ts'
import type { FailureReply, ItemsReply, WireIssue } from '../../protocol/replies.ts'
import { type QueryValues, searchOf, urls } from '../urls.ts'
import { type Forecast, holdBack, type Noted, noteFor } from './approval.ts'
import { withIdempotencyKey } from './idempotency.ts'
import { viewedRole } from './viewed-role.ts'

export class ApiError extends Error {
  /** 0 when no reply came. */
  readonly status: number
  readonly code: string
  readonly issues: WireIssue[]
  /** Of a delete that its referrers block. */
  readonly effects?: DeleteEffect[]

  constructor(status: number, failure: Omit<FailureReply, '_success'>) {
    super(failure._error)
    this.status = status
    this.code = failure._code
    this.issues = failure._issues ?? []
    this.effects = failure._effects
  }
}

export interface RequestOptions extends Noted {
  method?: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE'
  query?: QueryValues
  /** Sent as JSON, unless it is a file. */
  body?: unknown
  headers?: Record<string, string>
  signal?: AbortSignal
  /** Ignore the role that an admin is viewing the console as. */
  asSelf?: boolean
}

export interface Reply<Body> {
  body: Body
  etag?: string
  /** The history entry of a write that changed something. */
  changeId?: string
}

const signedOutListeners = new Set<() => void>()

/** Calls `listener` whenever the server answers 401. Returns the way to stop. */
export function onSignedOut(listener: () => void): () => void {
  signedOutListeners.add(listener)
  return () => void signedOutListeners.delete(listener)
}

export function announceSignedOut(): void {
  for (const listener of signedOutListeners) listener()
}

/** For replies that are not Fieldbook's own. */
const proxyRefusals: Record<number, string> = {
  413: 'A proxy in front of Fieldbook refused this as too large. In nginx, raise client_max_body_size.',
  414: 'A proxy in front of Fieldbook refused this address as too long. In nginx, raise large_client_header_buffers.',
}

async function failureOf(response: Response): Promise<ApiError> {
  const reply: Partial<FailureReply> | null = await response.json().catch(() => null)
  const _error = proxyRefusals[response.status] ?? `The server answered with status ${response.status}.`
  return new ApiError(response.status, { _code: 'unexpected', _error, ...reply })
}

let openerId: string | undefined

/** Someone else may sign in from another tab. The server then refuses this page's writes, rather than record them as theirs. */
export function writeOnlyAs(callerId: string | undefined): void {
  openerId = callerId
}

const isJson = (body: unknown): boolean => body !== undefined && !(body instanceof Blob)

export function headersOf({ method, body, note, asSelf, headers }: RequestOptions): Record<string, string> {
  const role = asSelf ? undefined : viewedRole()
  return {
    'x-fieldbook-via': 'console',
    ...(method && openerId && { 'x-fieldbook-caller': encodeURIComponent(openerId) }),
    ...(role && { 'x-jsonotron-rolenames': role }),
    ...(body !== undefined && { 'content-type': isJson(body) ? UNPARSED_JSON : UNPARSED_FILE }),
    // Half of a surrogate pair cannot be encoded.
    ...(note && { 'x-change-note': encodeURIComponent(note.replace(/\p{Cs}/gu, '\ufffd')) }),
    ...headers,
  }
}

/** Answers whatever the status is. */
export async function send(target: string, options: RequestOptions): Promise<Response> {
  const { method, body, signal } = options
  try {
    return await fetch(urls.api(target), {
      method,
      headers: headersOf(options),
      signal,
      body: isJson(body) ? JSON.stringify(body) : (body as Blob | undefined),
    })
  } catch (cause) {
    if (signal?.aborted) throw cause
    throw new ApiError(0, { _code: 'offline', _error: 'The server could not be reached.' })
  }
}

/** Sends a request to a path under `/api`, and throws `ApiError` unless it succeeds. */
export async function apiFetch(path: string, options: RequestOptions = {}): Promise<Response> {
  return ensureOk(await send(path + searchOf(options.query), options))
}

export async function ensureOk(response: Response): Promise<Response> {
  if (response.ok) return response
  if (response.status === 401) announceSignedOut()
  throw await failureOf(response)
}

/** A write is safe to send again if this fails, also while its reply is being read. */
export function apiRead<Result>(
  path: string,
  options: RequestOptions,
  read: (response: Response) => Promise<Result>,
): Promise<Result> {
  return withIdempotencyKey(path, options, async (keyHeader) =>
    read(await apiFetch(path, { ...options, headers: { ...options.headers, ...keyHeader } })),
  )
}

function parsedReply<Body>(path: string, options: RequestOptions): Promise<Reply<Body> & { status: number }> {
  function cutShort(cause: unknown): never {
    if (options.signal?.aborted) throw cause
    throw new ApiError(0, { _code: 'offline', _error: 'The server’s answer was cut short. Try again.' })
  }
  return apiRead(path, options, async (response) => ({
    status: response.status,
    body: response.status === 204 ? undefined : await response.json().catch(cutShort),
    etag: response.headers.get('etag') ?? undefined,
    changeId: response.headers.get('x-change-id') ?? undefined,
  }))
}

/** The write itself is left to be refused: it may be the repeat of one that was stored. */
function unlessRefused(error: unknown): undefined {
  if (!(error instanceof ApiError && error.status >= 400 && error.status < 500)) throw error
}

/** The parsed reply, with the headers that a write needs. A write that waits for approval throws `HeldBack`. */
export async function apiReply<Body>(path: string, options: RequestOptions = {}): Promise<Reply<Body>> {
  const note = await noteFor(path, options, (query) =>
    parsedReply<Forecast>(path, { ...options, query }).then(({ body }) => body, unlessRefused),
  )
  const { status, ...reply } = await parsedReply<Body & Partial<WaitingReply>>(path, { ...options, note })
  return status === 202 && reply.body.requestId ? holdBack(reply.body.requestId) : reply
}

export async function api<Body>(path: string, options?: RequestOptions): Promise<Body> {
  return (await apiReply<Body>(path, options)).body
}

export async function apiItem<Item>(path: string, options?: RequestOptions): Promise<Item> {
  return (await api<{ _item: Item }>(path, options))._item
}

export async function apiItems<Item>(path: string, options?: RequestOptions): Promise<Item[]> {
  return (await api<ItemsReply<Item>>(path, options))._items
}
