import type { IncomingMessage } from 'node:http'
import { Refusal } from '../../errors.ts'
import { UNPARSED_FILE, UNPARSED_JSON } from '../../protocol/content-types.ts'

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
  const { method, url = '', headers, readableEnded } = incoming
  if (method === 'GET' || method === 'HEAD' || !readableEnded) return undefined
  const isEmpty = !headers['transfer-encoding'] && !Number(headers['content-length'])
  const bytes = isEmpty ? '' : (rawBody ?? body)
  if (bytes instanceof Uint8Array || bytes === '') return Buffer.from(bytes)
  // Only its bytes hold a file's encoding, every digit of a decimal, and the difference between 5 and 5.0.
  if (/^[^?]*\/_\/(import|files)\//.test(url)) throw unreadable('has read the file, and may have changed it')
  if (typeof bytes === 'string') return Buffer.from(bytes)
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
    `The application's body parser ${cause}. Send JSON as ${UNPARSED_JSON} and a file as ${UNPARSED_FILE}, or mount Fieldbook before the parser.`,
  )
}
