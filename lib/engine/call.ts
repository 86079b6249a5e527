import type { Logger } from 'pino'
import type { Role } from '../access/role.ts'
import type { Collection } from '../collections/collection.ts'
import type { Stores } from '../collections/options/files.ts'
import type { OnEvent } from '../protocol/events.ts'
import type { Via } from '../protocol/history.ts'
import type { Caller } from '../protocol/manifest.ts'
import type { TypeSystem } from '../types/index.ts'
import type { Background } from './background.ts'
import type { Limits } from './limits.ts'
import type { Store } from './store.ts'

export type WithCaller = (caller: Caller, work: () => Promise<unknown>) => unknown

/** A config, checked and compiled. */
export interface Catalog {
  title: string
  /** Pages, both APIs, assets and cookies lie under it. It is empty, or has no slash at its end. */
  basePath: string
  apiPrefix: string
  trustRoleHeaders: boolean
  /** What the config allows and may not mean, for `check` to say. */
  warnings: string[]
  /** API keys are served the Model Context Protocol. */
  mcp: boolean
  /** No document of the user's may be written. */
  readOnly: boolean
  /** Other origins whose images the console may show. */
  imageOrigins: string[]
  limits: Limits
  types: TypeSystem
  /** By name, in the order of declaration. */
  collections: Map<string, Collection>
  roles: Map<string, Role>
  /** Where files are kept, by name. */
  stores: Stores
  withCaller?: WithCaller
  onEvent?: OnEvent
}

/** A catalog on an open database. */
export interface Runtime extends Catalog {
  store: Store
  /** Why it is read-only, where the database leaves no choice. */
  readOnlyReason?: string
  log: Logger
  background: Background
  /** Who hears of events, by the name that the log gives a failure. */
  listeners: Map<string, OnEvent>
}

/** What a `preHandler` may read of the HTTP request behind a call. */
export interface RequestFacts {
  url: string
  headers: Headers
  ip?: string
  /** Headers that a `preHandler` set for the reply. */
  replyHeaders?: Headers
}

/** Who is asking, and how. Every engine function takes one. */
export interface Call {
  runtime: Runtime
  caller: Caller
  via: Via
  request?: RequestFacts
}
