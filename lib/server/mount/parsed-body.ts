import type { IncomingMessage } from 'node:http'
import { Refusal } from '../../errors.ts'

/** What a host's body parser leaves on its request. */
export interface ParsedRequest {
  body?: unknown
  rawBody?: unknown
}

/** The bytes of a body that the host has already read. Undefined while the stream still has them. */
export function consumedBody(
  incoming: IncomingMessage,
  { body, rawBody }: ParsedRequest,
): Buffer | undefined {
  const { method, headers, readableEnded } = incoming
  if (method === 'GET' || method === 'HEAD' || !readableEnded) return undefined
  const isEmpty = !headers['transfer-encoding'] && !Number(headers['content-length'])
  const bytes = isEmpty ? '' : (rawBody ?? body)
  if (typeof bytes === 'string' || bytes instanceof Uint8Array) return Buffer.from(bytes)
  if (bytes === undefined || !/\bjson\b/i.test(headers['content-type'] ?? ''))
    throw unreadable('has read the body as something other than JSON')
  return Buffer.from(JSON.stringify(bytes, exactly))
}

function exactly(_key: string, value: unknown): unknown {
  if (typeof value !== 'number' || Math.abs(value) <= Number.MAX_SAFE_INTEGER) return value
  throw unreadable('may have rounded a long number in the body')
}

function unreadable(cause: string): Refusal {
  return new Refusal(
    'bad_request',
    `The application's body parser ${cause}. Send it as application/octet-stream, or mount Fieldbook before the parser.`,
  )
}
