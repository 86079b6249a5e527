import type { Context, Hono } from 'hono'
import type { Auth } from '../auth/auth.ts'
import type { Collection } from '../collections/collection.ts'
import type { Call, Runtime } from '../engine/call.ts'
import type { Attempt } from '../engine/change/attempt.ts'
import type { WriteResult } from '../engine/write/request.ts'

/** What the mount knows of the other end of the connection. */
export interface Peer {
  ip?: string
  httpVersion?: string
  /** The request as the host's own code knows it, with its session. */
  hostRequest?: object
}

export interface HttpEnv {
  Bindings: Peer & { runtime: Runtime; auth: Auth; requestId: string }
  Variables: {
    /** Set on every route that needs a caller. */
    call: Call
    attempt?: Attempt
    /** The write whose document the reply holds. */
    shown?: { collection: Collection; result: WriteResult }
    /** The status of a streamed reply that failed after it had sent 200. */
    streamedStatus?: number
  }
}

export type Routes = Hono<HttpEnv>
export type RouteContext = Context<HttpEnv>
