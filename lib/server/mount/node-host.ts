import type { IncomingMessage, ServerResponse } from 'node:http'
import { createRequire } from 'node:module'
import { Refusal } from '../../errors.ts'
import { withinBasePath } from '../base-path.ts'
import type { Mount } from './mount.ts'
import { consumedBody, type ParsedRequest } from './parsed-body.ts'
import { failureReply } from './reply.ts'

const load = createRequire(import.meta.url)

/** Node's own, Express's, or Fastify's wrapper around it. */
export type HostRequest = (IncomingMessage | { raw: IncomingMessage }) & ParsedRequest
export type HostResponse = ServerResponse | { raw: ServerResponse; hijack(): unknown }

/**
 * Answers a request of Express, NestJS, Fastify or `node:http`. One outside the base path goes on to `next`.
 * It gives no promise, which Fastify would take for a second call of `next`.
 */
export function handleHostRequest(
  mount: Mount,
  hostRequest: HostRequest,
  hostResponse: HostResponse,
  next?: () => void,
): void {
  const incoming: IncomingMessage & { originalUrl?: string } =
    'raw' in hostRequest ? hostRequest.raw : hostRequest
  const { url = '/', originalUrl = url } = incoming
  const mountPoint = mountPointOf(originalUrl, url)
  mount.guessBasePath(mountPoint)
  const { basePath } = mount
  const within = mountPoint && !basePath ? undefined : withinBasePath(originalUrl, basePath)
  if (within === undefined && next && basePath.startsWith(`${mountPoint}/`)) return next()
  // A proxy may have taken off the start of the base path, and the host the rest.
  const isMisplaced = within === undefined && !basePath.toLowerCase().endsWith(mountPoint.toLowerCase())

  const answer = async (request: Request): Promise<Response> => {
    if (isMisplaced) return misplaced(mountPoint, basePath)
    const peer = { ip: incoming.socket.remoteAddress, httpVersion: incoming.httpVersion, hostRequest }
    try {
      return await mount.answer(withBody(request, consumedBody(incoming, hostRequest)), peer)
    } catch (error) {
      if (error instanceof Refusal) return failureReply(error.status, error.code, error.message)
      throw error
    }
  }
  if ('hijack' in hostResponse) hostResponse.hijack()
  // Not imported, so that the host does not wait for it as it starts.
  const { getRequestListener }: typeof import('@hono/node-server') = load('@hono/node-server')
  const listener = getRequestListener(answer, { overrideGlobalObjects: false })
  // The adapter reads the URL at once. The host's log, and its own sign-in, then find it as it was.
  incoming.url = within ?? url
  void listener(incoming, 'hijack' in hostResponse ? hostResponse.raw : hostResponse)
  incoming.url = url
}

/** What the host has taken off the path. */
function mountPointOf(originalUrl: string, url: string): string {
  const [whole = '', rest = ''] = [originalUrl, url].map((one) => one.split('?', 1)[0]?.replace(/\/$/, ''))
  return whole.endsWith(rest) ? whole.slice(0, whole.length - rest.length) : ''
}

function misplaced(mountPoint: string, basePath: string): Response {
  const message = `Fieldbook is mounted at ${mountPoint}, but its base path is ${basePath || '/'}. Set basePath in its config.`
  return failureReply(500, 'internal', message)
}

function withBody(request: Request, body: Buffer | undefined): Request {
  if (!body) return request
  const headers = new Headers(request.headers)
  headers.set('content-length', String(body.length))
  for (const name of ['content-encoding', 'transfer-encoding']) headers.delete(name)
  const { method, signal } = request
  return new Request(request.url, { method, headers, signal, body: body as BodyInit })
}
