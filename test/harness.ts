import { pino } from 'pino'
import { inject } from 'vitest'
import { createAuth } from '../lib/auth/auth.ts'
import { createHandler, type CustomRoute } from '../lib/http/handler.ts'
import { compileConfig } from '../lib/server/config/compile.ts'
import { closeRuntime, openRuntime } from '../lib/server/runtime.ts'
import { locateState } from '../lib/server/state/locate.ts'
import { spreadOverShards } from './support/cluster.ts'
import { freshDatabaseUri } from './support/mongod.ts'
import { replyChecker } from './support/openapi.ts'

export const ADMIN_TOKEN = 'an-admin-token-for-the-tests-only'

interface Options {
  /** Without one, the app gets a fresh database, and drops it when it closes. */
  uri?: string
  stateUri?: string
  readOnly?: boolean
  auth?: Parameters<typeof createAuth>[1]
  customRoutes?: CustomRoute[]
  /** Changes the compiled config, as inference does. */
  catalog?: (catalog: any) => any
}

interface Sending {
  query?: Record<string, unknown>
  headers?: Record<string, string>
}

export type App = Awaited<ReturnType<typeof startApp>>
export type Client = ReturnType<App['as']>

/** Fieldbook's handler on a real database, called in this process. Its own methods act as the admin. */
export async function startApp(config: unknown, options: Options = {}) {
  const uri = options.uri ?? freshDatabaseUri(inject('mongoUri'))
  const { stateUri } = options
  const logs: string[] = []
  const log = pino({ level: 'debug' }, { write: (line) => void logs.push(line) })
  const catalog = compileConfig(config)
  if (inject('isCluster') && !options.uri) await spreadOverShards(uri, catalog)
  const runtime = await openRuntime(options.catalog?.(catalog) ?? catalog, {
    uri,
    locateState: stateUri ? (teamDb) => locateState({ stateUri, dataDir: '' }, teamDb) : undefined,
    readOnly: options.readOnly,
    log,
  })
  const auth = await createAuth(runtime, { adminToken: ADMIN_TOKEN, ...options.auth })
  const handler = createHandler(runtime, { auth, customRoutes: options.customRoutes })
  const checkReply = replyChecker(runtime, options.customRoutes)

  /** A path that does not begin with a slash is under `/api`. Query values that are not text are sent as JSON. */
  function client(identity: Record<string, string>) {
    async function send(
      method: string,
      path: string,
      body?: unknown,
      { query = {}, headers = {} }: Sending = {},
    ) {
      const url = new URL(path, 'http://localhost/api/')
      for (const [name, value] of Object.entries(query)) {
        if (value !== undefined)
          url.searchParams.set(name, typeof value === 'string' ? value : JSON.stringify(value))
      }
      const type =
        Array.isArray(body) && method === 'PATCH' ? 'application/json-patch+json' : 'application/json'
      const isRaw = body === undefined || typeof body === 'string' || body instanceof Uint8Array
      const request = new Request(url, {
        method,
        headers: { ...(body !== undefined && { 'content-type': type }), ...identity, ...headers },
        body: isRaw ? (body as BodyInit) : JSON.stringify(body),
      })
      const response = await handler.fetch(request, { ip: '127.0.0.1' })
      const bytes = Buffer.from(await response.arrayBuffer())
      const text = bytes.toString()
      checkReply(request, response, text)
      const json: any =
        response.headers.get('content-type')?.startsWith('application/json') && text
          ? JSON.parse(text)
          : undefined
      const [etag, changeId] = ['etag', 'x-change-id'].map((name) => response.headers.get(name) as string)
      return {
        status: response.status,
        headers: response.headers,
        bytes,
        text,
        body: json,
        item: json?._item,
        items: json?._items,
        etag,
        changeId,
      }
    }
    return {
      send,
      get: (path: string, query?: Sending['query'], headers?: Sending['headers']) =>
        send('GET', path, undefined, { query, headers }),
      post: (path: string, body?: unknown, sending?: Sending) => send('POST', path, body, sending),
      put: (path: string, body?: unknown, sending?: Sending) => send('PUT', path, body, sending),
      /** A list is sent as a JSON patch. */
      patch: (path: string, body?: unknown, sending?: Sending) => send('PATCH', path, body, sending),
      delete: (path: string, sending?: Sending) => send('DELETE', path, undefined, sending),
    }
  }

  const admin = { authorization: `Bearer ${ADMIN_TOKEN}` }
  return {
    ...client(admin),
    as: (roles: string, userId = 'tester') =>
      client({ ...admin, 'x-jsonotron-rolenames': roles, 'x-user-id': userId }),
    client,
    runtime,
    auth,
    handler,
    checkReply,
    logs,
    uri,
    db: runtime.store.teamDb,
    async close() {
      if (!options.uri) await runtime.store.teamDb.dropDatabase()
      await closeRuntime(runtime)
    },
  }
}
