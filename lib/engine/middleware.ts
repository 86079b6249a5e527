import { STATUS_CODES } from 'node:http'
import type { Middleware, RouteRequest, RouteResponse } from '../collections/middleware.ts'
import { userCodeError } from '../collections/user-code.ts'
import type { Members } from '../fields/objects.ts'
import type { Call } from './call.ts'
import { Deadline } from './deadline.ts'

export function routeRequest(
  { runtime, caller, request }: Call,
  parts: Pick<RouteRequest, 'method' | 'params' | 'query' | 'body'>,
): RouteRequest {
  const { pathname, search } = new URL(request?.url ?? '/', 'http://localhost')
  const headers = Object.fromEntries(request?.headers ?? [])
  const header = (name: string): string | undefined => headers[name.toLowerCase()]
  const url = pathname + search
  return {
    ...parts,
    url,
    originalUrl: runtime.basePath + url,
    path: pathname,
    headers,
    ip: request?.ip,
    user: structuredClone(caller),
    get: header,
    header,
  }
}

/** Runs Express-style handlers in turn. Gives their reply, or nothing when the last one calls `next()`. */
export function runMiddleware(
  call: Call,
  handlers: Middleware[],
  req: RouteRequest,
): Promise<Response | undefined> {
  const chain = (resolve: (reply?: Response) => void, reject: (error: unknown) => void): void => {
    const res = new Reply(resolve)
    const step = async (index: number, error?: unknown): Promise<void> => {
      const handler = handlers[index]
      try {
        if (error) throw error
        if (handler) return void (await handler(req, res, (passed) => void step(index + 1, passed)))
        if (call.request) call.request.replyHeaders = res.headers
        resolve()
      } catch (thrown) {
        reject(userCodeError(thrown))
      }
    }
    void step(0)
  }
  return new Deadline(call).run(() => new Promise(chain))
}

const shortTypes: Record<string, string> = {
  json: 'application/json',
  html: 'text/html',
  text: 'text/plain',
  csv: 'text/csv',
}

class Reply implements RouteResponse {
  statusCode = 200
  locals: Members = {}
  readonly headers = new Headers()
  private readonly finish: (reply: Response) => void

  constructor(finish: (reply: Response) => void) {
    this.finish = finish
  }

  status(code: number): this {
    this.statusCode = code
    return this
  }

  set(header: string | Record<string, string>, value = ''): this {
    const entries = typeof header === 'string' ? [[header, value] as const] : Object.entries(header)
    for (const [name, text] of entries) this.headers.set(name, text)
    return this
  }

  header(header: string, value: string): this {
    return this.set(header, value)
  }

  setHeader(header: string, value: string): this {
    return this.set(header, value)
  }

  type(contentType: string): this {
    return this.set('content-type', shortTypes[contentType] ?? contentType)
  }

  json(body: unknown): void {
    this.sendAs('application/json', JSON.stringify(body))
  }

  /** Text is sent as plain text, where Express would call it HTML: it often holds users' words. */
  send(body?: unknown): void {
    if (body instanceof Uint8Array) this.sendAs('application/octet-stream', new Uint8Array(body))
    else if (typeof body === 'string' || body === undefined) this.sendAs('text/plain; charset=utf-8', body)
    else this.json(body)
  }

  end(body?: unknown): void {
    this.send(body)
  }

  sendStatus(code: number): void {
    this.status(code).send(STATUS_CODES[code])
  }

  redirect(statusOrLocation: number | string, location?: string): void {
    this.status(typeof statusOrLocation === 'number' ? statusOrLocation : 302)
    this.set('location', location ?? String(statusOrLocation)).send()
  }

  private sendAs(contentType: string, body: BodyInit | undefined): void {
    if (!this.headers.has('content-type')) this.headers.set('content-type', contentType)
    const hasBody = ![204, 205, 304].includes(this.statusCode)
    this.finish(new Response(hasBody ? body : null, { status: this.statusCode, headers: this.headers }))
  }
}
