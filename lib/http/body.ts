import { isContainer } from '../fields/objects.ts'
import { messageOf, Refusal } from '../fields/refusal.ts'
import type { RouteContext } from './context.ts'

/** The body as JSON, whatever type it is said to be. An empty one is undefined. */
export async function readJson(c: RouteContext): Promise<unknown> {
  const text = await readText(c)
  if (text.trim() === '') return undefined
  let body: unknown
  try {
    body = JSON.parse(text)
  } catch (error) {
    // The parser's own message may quote the body, which can hold a password.
    const place = /at position \d+/.exec(messageOf(error))
    throw new Refusal('bad_request', `The body is not valid JSON${place ? ` ${place[0]}` : ''}.`)
  }
  return withinLimits(body, c.env.runtime.limits.nesting, 'body')
}

export function withinLimits(value: unknown, nesting: number, what: string): unknown {
  let level = [value].filter(isContainer)
  for (let depth = 1; level.length > 0; depth++) {
    if (depth > nesting)
      throw new Refusal('over_limit', `The ${what} nests more than ${nesting} levels deep (limits.nesting).`)
    if (level.some((container) => Object.hasOwn(container, '__proto__'))) {
      throw new Refusal('bad_request', `"__proto__" is not allowed as a key in the ${what}.`)
    }
    level = level.flatMap((container) => Object.values(container).filter(isContainer))
  }
  return value
}

async function readText(c: RouteContext): Promise<string> {
  const { bodyBytes } = c.env.runtime.limits
  const tooLarge = (): Refusal =>
    new Refusal('too_large', `The body is larger than ${bodyBytes} bytes (limits.bodyBytes).`)
  const length = c.req.header('content-length')
  if (Number(length) > bodyBytes) throw tooLarge()
  if (length !== undefined) return c.req.text()
  const chunks: Uint8Array[] = []
  let size = 0
  for await (const chunk of (c.req.raw.body ?? []) as AsyncIterable<Uint8Array>) {
    if ((size += chunk.length) > bodyBytes) throw tooLarge()
    chunks.push(chunk)
  }
  return new TextDecoder().decode(Buffer.concat(chunks))
}
