import type { Handler, MiddlewareHandler } from 'hono'
import type { ParamKeys } from 'hono/types'
import { z } from 'zod'
import type { Auth } from '../auth/auth.ts'
import { parseInput } from '../auth/users/inputs.ts'
import type { Collection } from '../collections/collection.ts'
import type { Call } from '../engine/call.ts'
import { beginChange, type Change } from '../engine/change/change.ts'
import { collectionNamed } from '../engine/collections.ts'
import { WaitingReply } from '../protocol/approvals.ts'
import type { CollectionManifest, Manifest } from '../protocol/manifest.ts'
import { readJson } from './body.ts'
import type { HttpEnv, RouteContext } from './context.ts'
import { noteOf, parametersOf, writeParameters, type Tolerated } from './parameters.ts'

/** For each status, the schema of its JSON, or null where it has none. Any other status is a failure. */
type Replies = Record<number, z.ZodType | null>

interface Declaration {
  summary: string
  description?: string
  /**
   * A route that writes takes an `Idempotency-Key`. One that writes `data` also takes `writeParameters` and a note,
   * and its handler gets the `change` that they begin.
   */
  writes?: 'data' | 'accounts' | 'preferences' | 'files'
  /** An unknown or repeated parameter is refused, unless `tolerates` says otherwise. */
  query?: z.ZodObject
  tolerates?: Tolerated[]
  body?: z.ZodType
  /** A body that the handler reads and passes on, to code that checks it. It is JSON, or by media type. */
  rawBody?: z.ZodType | Record<string, z.ZodType>
  /** Parameters that are passed on in the same way. */
  rawQuery?: z.ZodObject
  /** The meaning of each header, by its name. */
  headers?: Record<string, string>
  replies: Replies
  replyHeaders?: Record<string, string>
  /** What a 200 or a 206 may be besides JSON: by media type, the schema of a line, an event or a file. */
  streams?: Record<string, z.ZodType>
  /** These run before anything is parsed. */
  middleware?: MiddlewareHandler<HttpEnv>[]
  /** Whose OpenAPI document has the route. It guards nothing. */
  documentedTo?: (manifest: Manifest) => boolean
  /** The document has it once for each collection that passes this, and for each `:operation` of that. */
  documentedFor?: (collection: CollectionManifest) => boolean
  /** For a path whose pattern OpenAPI cannot say. */
  documentedPath?: string
}

export interface Route extends Declaration {
  method: string
  path: string
  /** Words that become the `operationId`. `{name}` stands for the collection. */
  id: string
  handler: Handler<HttpEnv>
}

/** Those that need no caller, those under the API's prefix, and the doc-type dialect. */
export type RouteTable = Record<'open' | 'api' | 'data', Route[]>

export interface RouteInput<Path extends string = string, Query = unknown, Body = unknown> {
  c: RouteContext
  auth: Auth
  call: Call
  params: Record<ParamKeys<Path>, string>
  collection: Path extends `${string}:collection${string}` ? Collection : undefined
  query: Query & z.output<typeof writeParameters>
  body: Body
}

type Result<Declared extends Replies> =
  Response | z.output<Declared[keyof Declared & (200 | 201)]> | (204 extends keyof Declared ? void : never)

/**
 * Declares a route, such as `GET /_/users/:id`, for the router and for OpenAPI alike.
 * What `handle` returns is sent as JSON, with 201 if the route has that and this is no dry run. Nothing is a 204.
 */
export function route<
  Path extends string,
  Declared extends Replies,
  Query extends z.ZodObject = z.ZodObject<Record<never, never>>,
  Body extends z.ZodType = z.ZodUndefined,
  Writes extends Declaration['writes'] = undefined,
>(
  line: `${'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE'} ${Path}`,
  id: string,
  declaration: Declaration & {
    writes?: Writes
    query?: Query
    body?: Body
    replies: Declared
    handle(
      input: RouteInput<Path, z.output<Query>, z.output<Body>> & {
        change: Writes extends 'data' ? Change : undefined
      },
    ): NoInfer<Result<Declared> | Promise<Result<Declared>>>
  },
): Route {
  const [method = '', path = ''] = line.split(' ')
  const { writes, tolerates, body: bodySchema, replies, handle } = declaration
  const querySchema =
    writes === 'data' ? writeParameters.extend(declaration.query?.shape ?? {}) : declaration.query

  async function handler(c: RouteContext): Promise<Response> {
    const call = c.get('call')
    const params = c.req.param()
    const collection = params.collection === undefined ? undefined : collectionNamed(call, params.collection)
    const query = querySchema ? parametersOf(c, querySchema, tolerates) : {}
    const change =
      writes === 'data'
        ? beginChange(call, { ...query, note: noteOf(c), attempt: c.get('attempt') })
        : undefined
    const body = bodySchema && parseInput(bodySchema, await readJson(c))
    const result = await handle({
      c,
      auth: c.env.auth,
      call,
      change,
      params,
      collection,
      query,
      body,
    } as Parameters<typeof handle>[0])
    if (result === undefined) return c.body(null, 204)
    if (result instanceof Response) return result
    return c.json(result as object, 201 in replies && !query.dryRun ? 201 : 200)
  }
  const waiting = writes === 'data' && { replies: { ...replies, 202: WaitingReply } }
  return { ...declaration, ...waiting, method, path, id, query: querySchema, handler }
}

export const Success = z.object({ _success: z.literal(true) })
type SuccessWith<Shape extends z.ZodRawShape> = z.ZodObject<typeof Success.shape & Shape>

export function success<Members>(members: Members): { _success: true } & Members {
  return { _success: true, ...members }
}

export function item<Item>(_item: Item): { _success: true; _item: Item } {
  return success({ _item })
}

export function items<Item>(_items: Item[]): { _success: true; _items: Item[] } {
  return success({ _items })
}

export function itemOf<Item extends z.ZodType>(_item: Item): SuccessWith<{ _item: Item }> {
  return z.object({ ...Success.shape, _item })
}

export function itemsOf<Item extends z.ZodType>(one: Item): SuccessWith<{ _items: z.ZodArray<Item> }> {
  return z.object({ ...Success.shape, _items: z.array(one) })
}

/** Stands for a schema that each collection has of its own. `slotsOf` lists them. */
export function slot(name: string): z.ZodType {
  return z.unknown().meta({ slot: name })
}

export const fileBytes = z.unknown()
