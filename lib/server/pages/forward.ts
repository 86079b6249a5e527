import { once } from 'node:events'
import { Agent, request as send, type IncomingMessage, type OutgoingHttpHeaders } from 'node:http'
import { PassThrough, pipeline, type Transform } from 'node:stream'
import { ReadableStream } from 'node:stream/web'
import { constants, createGzip } from 'node:zlib'
import { HOST_SIGN_IN_HEADER } from '../../auth/requests/page-visit.ts'
import type { Catalog } from '../../engine/call.ts'
import { targetOf } from '../base-path.ts'
import { maxHeaderSize } from '../header-size.ts'
import { PEER_HEADER, ticketFor, type Visit } from './api-port.ts'
import { withScriptsUnder } from './script-addresses.ts'

/** Answers a request for a page, or for one of its files. */
export type PageHandler = (request: Request, visit: Visit) => Promise<Response>

export type PageSettings = Pick<Catalog, 'basePath' | 'imageOrigins'>

/** Next.js, on loopback. */
export interface PageServer extends PageSettings {
  port: number
}

const agent = new Agent({ keepAlive: true })
const HOP_BY_HOP = ['connection', 'keep-alive', 'transfer-encoding']

/** Next.js has these at its root, whatever the base path. */
const isFile = (request: Request): boolean =>
  /^\/(_next(\/[^/\\?]+)+|icon\.svg)(\?|$)/.test(targetOf(request))

export function acceptsGzip(request: Request): boolean {
  return /\bgzip *(,|$)/.test(request.headers.get('accept-encoding') ?? '')
}

/** For HTML that is amended, and so could not be compressed by Next.js. */
export function encoderFor(request: Request): { encoder: Transform; encoding?: Record<string, string> } {
  return acceptsGzip(request)
    ? { encoder: createGzip({ flush: constants.Z_SYNC_FLUSH }), encoding: { 'content-encoding': 'gzip' } }
    : { encoder: new PassThrough() }
}

/** Sends a request on, with these further headers. */
export async function forwardRequest(
  { port, basePath }: PageServer,
  request: Request,
  visit: Visit,
  further?: OutgoingHttpHeaders,
): Promise<IncomingMessage> {
  const { method, body, signal } = request
  const { ticket, release } = ticketFor(visit)
  const sent = Object.fromEntries([...request.headers].filter(([name]) => !HOP_BY_HOP.includes(name)))
  const headers: OutgoingHttpHeaders = {
    host: new URL(request.url).host,
    ...sent,
    [PEER_HEADER]: ticket,
    ...(visit.handler.auth.hostPeople && { [HOST_SIGN_IN_HEADER]: '1' }),
    ...further,
  }
  let path = targetOf(request)
  // Next.js sees the address that the browser has, and proxy.ts takes the base path off.
  if (basePath && !isFile(request)) {
    path = basePath + path.replace(/^\/(?=\?|$)/, '')
    headers['x-fieldbook-under-base-path'] = '1'
  }
  const forwarded = send({ host: '127.0.0.1', port, agent, method, path, headers, maxHeaderSize, signal })
  // A failure after the headers reaches whoever reads the reply.
  forwarded.on('close', release).on('error', () => {})
  if (body) pipeline(body as ReadableStream, forwarded, () => {})
  else forwarded.end()
  const [reply] = await once(forwarded, 'response')
  return reply
}

export function bodyFrom(pieces: AsyncIterable<Uint8Array>): BodyInit {
  return ReadableStream.from(pieces) as BodyInit
}

/** Passes requests on, and their replies back as they came, but for the addresses of a page's scripts. */
export function forwardTo(server: PageServer): PageHandler {
  return async (request, visit) => {
    const mayAmend = server.basePath !== '' && !request.headers.has('rsc')
    const further = mayAmend ? { 'accept-encoding': 'identity' } : {}
    const reply = await forwardRequest(server, request, visit, further).catch(() => undefined)
    if (!reply) return new Response('The console could not be loaded.', { status: 502 })
    const { statusCode: status = 502 } = reply
    const headers = new Headers(
      Object.entries(reply.headersDistinct)
        // A host that is itself Next.js would take the headers of proxy.ts as meant for it.
        .filter(([name]) => !HOP_BY_HOP.includes(name) && !name.startsWith('x-middleware-'))
        .flatMap(([name, values = []]) => values.map((value): [string, string] => [name, value])),
    )
    if (request.method === 'HEAD' || [204, 304].includes(status)) {
      reply.resume()
      return new Response(null, { status, headers })
    }
    if (!mayAmend || !headers.get('content-type')?.startsWith('text/html'))
      return new Response(bodyFrom(reply), { status, headers })
    const { encoder, encoding } = encoderFor(request)
    pipeline(withScriptsUnder(server.basePath, reply.setEncoding('utf8')), encoder, () => {})
    headers.delete('content-length')
    return new Response(bodyFrom(encoder), {
      status,
      headers: { ...Object.fromEntries(headers), ...encoding },
    })
  }
}
