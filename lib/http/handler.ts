import { randomUUID } from 'node:crypto'
import { unescape } from 'node:querystring'
import { Hono, type Next } from 'hono'
import { TrieRouter } from 'hono/router/trie-router'
import type { Auth } from '../auth/auth.ts'
import { securityHeaders } from '../auth/requests/security-headers.ts'
import { AwaitingApproval } from '../engine/approval/draft.ts'
import { asCaller } from '../engine/as-caller.ts'
import type { Call, RequestFacts, Runtime } from '../engine/call.ts'
import { AnsweredByPreHandler } from '../engine/pre-handler.ts'
import { Refusal } from '../errors.ts'
import type { HttpEnv, Peer, RouteContext, Routes } from './context.ts'
import { failureOf } from './failure.ts'
import { idempotency } from './idempotency/middleware.ts'
import { mcpEndpoint } from './mcp/endpoint.ts'
import type { Route, RouteTable } from './route.ts'
import { customRoute, usableRoutes, type CustomRoute } from './routes/custom.ts'
import { dataFailure, jsonOnly, refuseMethod } from './routes/data.ts'
import { routeTable } from './routes/index.ts'

export type { CustomRoute }

export interface Handler {
  fetch(request: Request, peer?: Peer): Promise<Response>
  /** Whether a path is the API's. Every other is a page. */
  handles(pathname: string): boolean
  auth: Auth
}

const isUnder = (pathname: string, prefix: string): boolean =>
  pathname === prefix || pathname.startsWith(`${prefix}/`)

/** The one HTTP handler, behind `serve` and every mount. */
export function createHandler(
  runtime: Runtime,
  { auth, customRoutes: declared = [] }: { auth: Auth; customRoutes?: CustomRoute[] },
): Handler {
  const custom = usableRoutes(runtime, declared).map(customRoute)
  const app = routerOf(routeTable(custom), runtime.apiPrefix)
  const customPaths = new TrieRouter<true>()
  for (const { path } of custom) customPaths.add('GET', path, true)
  if (runtime.apiPrefix !== '') mount(app, '', custom)
  return {
    fetch: (request, peer) => answer(app, request, { ...peer, runtime, auth, requestId: randomUUID() }),
    auth,
    handles(pathname) {
      if (isUnder(pathname, '/api') || isUnder(pathname, '/data')) return true
      const [, first = ''] = pathname.split('/')
      const isResource = runtime.apiPrefix
        ? isUnder(pathname, runtime.apiPrefix)
        : first === '_' || runtime.collections.has(unescape(first))
      return isResource || customPaths.match('GET', pathname)[0].length > 0
    },
  }
}

export function routerOf({ open, api, data }: RouteTable, apiPrefix: string): Routes {
  const app = new Hono<HttpEnv>({ strict: false })
    .onError((error, c) => {
      if (error instanceof AnsweredByPreHandler) return error.reply
      if (error instanceof AwaitingApproval) return c.json(error.reply, 202)
      if (isUnder(c.req.path, '/data')) return dataFailure(c, error)
      const { status, body } = failureOf(error, c.env)
      return c.json(body, status)
    })
    .notFound(() => {
      throw new Refusal('not_found', 'There is no such route.')
    })

  // The console always uses /api, so another prefix is served besides it.
  const prefixes = [...new Set(['/api', apiPrefix])]
  for (const prefix of prefixes) mount(app, prefix, open)
  for (const prefix of prefixes) app.all(`${prefix}/_/mcp`, mcpEndpoint)
  app.use(identification).use('/data/*', jsonOnly)
  mount(app, '/data', data)
  app.all('/data/:docType/:id?', refuseMethod)
  for (const prefix of prefixes) mount(app, prefix, api)
  return app
}

function mount(app: Routes, prefix: string, routes: Route[]): void {
  const under = app.basePath(prefix)
  for (const { method, path, writes, middleware = [], handler } of routes) {
    const steps = [...middleware, ...(writes ? [idempotency(writes)] : []), handler]
    for (const step of steps) under.on(method, path, step)
  }
}

async function identification(c: RouteContext, next: Next): Promise<void> {
  const { runtime, auth } = c.env
  const { raw } = c.req
  const via = isUnder(c.req.path, '/data')
    ? 'data'
    : c.req.header('x-fieldbook-via') === 'console'
      ? 'console'
      : 'api'
  const request: RequestFacts = { url: raw.url, headers: raw.headers, ip: c.env.ip }
  const call: Call = { runtime, caller: await auth.identify(raw, c.env.hostRequest), via, request }
  const expected = c.req.header('x-fieldbook-caller')
  if (expected !== undefined && unescape(expected) !== call.caller.id)
    throw new Refusal('unauthenticated', 'Your session has ended, and someone else is signed in now.')
  c.set('call', call)
  await asCaller(call, next)
  for (const [name, value] of request.replyHeaders ?? []) c.header(name, value)
}

async function answer(app: Routes, request: Request, env: HttpEnv['Bindings']): Promise<Response> {
  const { runtime, requestId } = env
  const started = performance.now()
  const response = await runtime.store.monitor
    .whileConnected(Promise.resolve(app.fetch(request, env)))
    .catch((error: unknown) => {
      const { status, body } = failureOf(error, env)
      return Response.json(body, { status })
    })
  const { headers, status } = response
  for (const name in securityHeaders) if (!headers.has(name)) headers.set(name, securityHeaders[name] ?? '')
  headers.set('x-request-id', requestId)
  // The query is left out, because a filter holds users' values.
  const path = /^[^/]*\/\/[^/]*([^?]*)/.exec(request.url)?.[1]
  const level = status >= 400 || request.method !== 'GET' ? 'info' : 'debug'
  runtime.log[level](
    { requestId, method: request.method, path, status, ms: Math.round(performance.now() - started) },
    'request',
  )
  return response
}
