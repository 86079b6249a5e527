import type { Context, Hono } from 'hono'
import type { Call, Runtime } from '../engine/call.ts'

export interface HttpEnv {
  /** `ip` is the peer's address, where the mount knows it. */
  Bindings: { ip?: string; runtime: Runtime; requestId: string }
  /** `call` is set on every route that needs a caller. */
  Variables: { call: Call }
}

export type Routes = Hono<HttpEnv>
export type RouteContext = Context<HttpEnv>
