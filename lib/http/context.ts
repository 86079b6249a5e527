import type { Context, Hono } from 'hono'
import type { Call } from '../engine/call.ts'

export interface HttpEnv {
  /** The peer's address, where the mount knows it. */
  Bindings: { ip?: string }
  /** `call` is set on every route that needs a caller. */
  Variables: { requestId: string; call: Call }
}

export type Routes = Hono<HttpEnv>
export type RouteContext = Context<HttpEnv>
