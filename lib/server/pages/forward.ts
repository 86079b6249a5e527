import { once } from 'node:events'
import { Agent, request as send, type IncomingMessage, type OutgoingHttpHeaders } from 'node:http'
import { pipeline } from 'node:stream'
import { ReadableStream } from 'node:stream/web'
import { targetOf } from '../base-path.ts'
import { maxHeaderSize } from '../header-size.ts'
import { PEER_HEADER, ticketFor, type Visit } from './api-port.ts'

/** Answers a request for a page, or for one of its files. */
export type PageHandler = (request: Request, visit: Visit) => Promise<Response>

const agent = new Agent({ keepAlive: true })
const HOP_BY_HOP = ['connection', 'keep-alive', 'transfer-encoding']

/** Sends a request on to a server on loopback, with these further headers. */
export async function forwardRequest(
  port: number,
  request: Request,
  visit: Visit,
  further?: OutgoingHttpHeaders,
): Promise<IncomingMessage> {
  const { method, body, signal } = request
  const { ticket, release } = ticketFor(visit)
  const sent = Object.fromEntries([...request.headers].filter(([name]) => !HOP_BY_HOP.includes(name)))
  const headers = { host: new URL(request.url).host, ...sent, [PEER_HEADER]: ticket, ...further }
  const path = targetOf(request)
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

/** Passes requests on, and their replies back as they came. */
export function forwardTo(port: number): PageHandler {
  return async (request, visit) => {
    const reply = await forwardRequest(port, request, visit).catch(() => undefined)
    if (!reply) return new Response('The console could not be loaded.', { status: 502 })
    const { statusCode: status = 502 } = reply
    const headers = Object.entries(reply.headersDistinct)
      .filter(([name]) => !HOP_BY_HOP.includes(name))
      .flatMap(([name, values = []]) => values.map((value): [string, string] => [name, value]))
    const isEmpty = request.method === 'HEAD' || [204, 304].includes(status)
    if (isEmpty) reply.resume()
    return new Response(isEmpty ? null : bodyFrom(reply), { status, headers })
  }
}
