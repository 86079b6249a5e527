import type { Members } from '../fields/objects.ts'
import type { Caller } from '../protocol/manifest.ts'

/** The part of Express's request that a `preHandler` or a custom route gets. */
export interface RouteRequest {
  method: string
  url: string
  originalUrl: string
  path: string
  params: Record<string, string>
  query: Record<string, string | undefined>
  body: Members
  headers: Record<string, string | undefined>
  ip?: string
  user: Caller
  get(header: string): string | undefined
  header(header: string): string | undefined
}

export interface RouteResponse {
  statusCode: number
  locals: Members
  status(code: number): this
  set(header: string | Record<string, string>, value?: string): this
  header(header: string, value: string): this
  setHeader(header: string, value: string): this
  type(contentType: string): this
  json(body: unknown): void
  send(body?: unknown): void
  end(body?: unknown): void
  sendStatus(code: number): void
  redirect(statusOrLocation: number | string, location?: string): void
}

export type Middleware = (req: RouteRequest, res: RouteResponse, next: (error?: unknown) => void) => unknown
