import { Pool } from 'undici'
import type { JsonObject } from '../../lib/protocol/json.ts'

export const CONNECTIONS = 16

export interface Ask {
  method?: 'POST' | 'PATCH'
  path: string
  body?: object
}

export type Query = Record<string, string | number | boolean | undefined>

export function withQuery(path: string, query: Query): { path: string } {
  const given = Object.entries(query).filter(([, value]) => value !== undefined)
  return { path: `${path}?${new URLSearchParams(given.map(([name, value]) => [name, String(value)]))}` }
}

export class Refused extends Error {
  readonly status: number

  constructor({ method, path }: Ask, status: number, text: string) {
    super(`${method ?? 'GET'} ${path} answered ${status}: ${text.slice(0, 300)}`)
    this.status = status
  }
}

/** Kept-alive connections to one server. Like a browser, it sends back the cookie that it was given. */
export class Client {
  cookie: string | undefined
  private readonly headers: Record<string, string>
  private readonly pool: Pool
  private readonly origin: string

  constructor(origin: string, headers: Record<string, string> = {}) {
    this.headers = headers
    this.origin = origin
    this.pool = new Pool(origin, { connections: CONNECTIONS, headersTimeout: 60_000, bodyTimeout: 60_000 })
  }

  async send<Reply = JsonObject>(ask: Ask): Promise<Reply> {
    const { method = 'GET', path, body } = ask
    const reply = await this.pool.request({
      method,
      path,
      headers: {
        ...this.headers,
        cookie: this.cookie,
        'sec-fetch-site': 'same-origin',
        ...(body && { 'content-type': 'application/json', origin: this.origin }),
      },
      body: body && JSON.stringify(body),
    })
    const text = await reply.body.text()
    if (reply.statusCode >= 300) throw new Refused(ask, reply.statusCode, text)
    const given = reply.headers['set-cookie']
    if (given) this.cookie = [given].flat()[0]?.split(';')[0]
    return JSON.parse(text)
  }

  close(): Promise<void> {
    return this.pool.destroy()
  }
}
