import type { CollationOptions } from 'mongodb'
import type { Model } from 'mongoose'
import type { NullRemoves } from '../fields/patches/merge-patch.ts'
import type { Members } from '../fields/objects.ts'
import type { Issue } from '../errors.ts'
import type { StoredDocument } from '../fields/bson/stored.ts'
import type { Json, JsonObject } from '../protocol/json.ts'
import type { LayoutSection } from '../protocol/layout.ts'
import type { Caller, CollectionManifest, IndexSummary, Policy } from '../protocol/manifest.ts'
import type { DocumentShape, ObjectShape, Shape } from '../protocol/shape.ts'
import type { Middleware } from './middleware.ts'
import type { Notice } from './notices.ts'
import type { LinkMaker } from './options/links.ts'
import type { IconName } from './options/icon.ts'
import type { Storage } from './storage.ts'

export type AnyModel = Model<Members>

/** Takes one mistake in the config. */
export type Report = (place: string, message: string, hint: string) => void

/** What the user's own code may know of the request. */
export interface HookContext {
  caller: Caller
  /** Makes a repeated request a no-op, in collections that remember requests. */
  requestId?: string
  dryRun: boolean
  /** The collection has no hooks, and `commit` will only report. */
  isPrepared?: boolean
}

/** A write on its way through a collection's own rules. */
export interface Write extends HookContext {
  /** Absent for a new document. */
  stored?: StoredDocument
  /** Stores the result with its history. In a dry run it only reports. `asked` is a method's result before the hooks ran. */
  commit(result: StoredDocument, asked?: StoredDocument): Promise<void>
}

export interface Save extends Write {
  /** `revert` puts earlier stored values back, and no setter or hook may alter them. */
  style: 'create' | 'patch' | 'replace' | 'revert'
  /** `stored` as the caller saw it. */
  shown?: StoredDocument
  /** What the caller asks for. Each value that they left alone is the very one in `shown`. */
  intended: StoredDocument
  /** The container in `shown` that each changed container continues. */
  origins?: WeakMap<object, unknown>
  /** Faults found while casting, to be reported together with the rest. */
  issues: Issue[]
  /** What the caller sent for a replacement, system fields included. */
  stated?: Members
  /** A copy or an import: a new document keeps the order of its keys, and its empty objects. */
  keepsForm?: boolean
  /** The version that a revert returns to. Faults that it already had do not block it. */
  precedent?: StoredDocument
}

export interface Removal extends HookContext {
  stored: StoredDocument
  commit(): Promise<void>
}

/** Moves the time stamps that a save has set `since` then to the present. */
export type Restamp = (
  result: StoredDocument,
  stored: StoredDocument | undefined,
  since: Date,
) => StoredDocument

/** The code behind a collection. Each source supplies its own. */
export interface Behaviour {
  /** Validates, and calls `commit` between the hooks that run before and after a write. */
  save(write: Save): Promise<void>
  remove(removal: Removal): Promise<void>
  /** Whether `remove` runs code of the user's, which could write to other documents. */
  hasDeleteHooks(): boolean
  /** Whether `save` runs code of the user's that a dry run leaves out, and that may change the path with these names. */
  mayRewriteOnSave?(names: string[]): boolean
  /** Undefined unless `save` runs no code that could reach beyond the document, and so may run ahead of its commit. */
  restampIfHookless(): Restamp | undefined
  /** How a stored document fails its type. No hook runs. */
  problems(stored: StoredDocument): Issue[]
  /** Adds getters' values, defaults that are not stored, and those calculated fields that `shape` has. */
  present?(stored: StoredDocument, shape: DocumentShape): StoredDocument
  /** Present where loading changes values, as decryption does. Two versions are compared as this gives them. */
  open?(stored: StoredDocument): StoredDocument
  /** The conditions that query hooks add to a read. */
  scope?(reads: 'one' | 'many'): Promise<StoredDocument | undefined>
  /** Runs once, when the database is open and before any request. */
  prepare?(): Promise<void>
  /** Makes the collection with its declared options, which MongoDB's first insert would leave out. */
  createCollection?(): Promise<unknown>
  onRead?(caller: Caller, fieldNames: string[]): Promise<void>
  /** Present in collections that remember requests. A new document's id is then its request's. */
  hasSeen?(stored: StoredDocument, requestId: string): boolean
  /** A version kept in the document, which `If-Match` may name. */
  versionOf?(stored: StoredDocument): unknown
}

export interface Parameters {
  shape: ObjectShape
  /** Checks what a caller sent and fills in defaults. Throws a refusal that names each fault. */
  read(sent: unknown): JsonObject
}

interface Action {
  name: string
  title: string
  description?: string
  parameters: Parameters
}

/** A Mongoose document in a method's result. A subdocument has its `path` in the document with this `id`. */
export interface ReturnedDocument {
  collection: string
  id: unknown
  path: string[]
  /** Stands for it where the caller may not read it. */
  ownId: Json
}

/** What a method returned. Each document in it is replaced by a text, which is its key in `documents`. */
export interface Returned {
  json: Json
  documents: Map<string, ReturnedDocument>
}

export interface Operation extends Action {
  /** Running it twice for one request would do no harm, so it may be retried after a lost race. */
  repeatable: boolean
  /** The console previews it only if this is true. A dry run calls it unless this is false. */
  preview?: boolean
  /** The documents that it applies to, as the config words it. */
  when?: Members
  danger?: boolean
  /** No other such operation runs on its document meanwhile, on any instance. */
  isExclusive: boolean
  /** Gives what a model's method or `run` returned. */
  run(write: Write & { stored: StoredDocument }, input: JsonObject): Promise<Returned | void>
}

export type FilterResult =
  | { where: StoredDocument; sort?: string }
  | { predicate(document: JsonObject): boolean }
  /** `source` is the query or pipeline behind the ids, where it is known. */
  | { ids(most: number, milliseconds: number): Promise<unknown[]>; source?: unknown; sort?: string }

export interface DeclaredFilter extends Action {
  run(input: JsonObject): Promise<FilterResult>
}

/** How a collection marks a deleted document, instead of removing it. */
export interface SoftDelete {
  /** Finds the documents that are not marked. */
  living: StoredDocument
  /** Those that marking sets. */
  paths: string[]
  isMarked(stored: StoredDocument): boolean
  marked(stored: StoredDocument): StoredDocument
}

/** One collection, whichever source described it. */
export interface Collection {
  /** In URLs and in MongoDB. */
  name: string
  /** In roles and references. */
  key: string
  title: string
  pluralTitle: string
  description?: string
  source: CollectionManifest['source']
  shape: DocumentShape
  idShape: Shape
  labelField?: string
  columns?: string[]
  /** Its heading in the sidebar. */
  group?: string
  icon?: IconName
  /** The console's first order. */
  sort?: string
  layout?: LayoutSection[]
  /** By title. */
  links?: Record<string, LinkMaker>
  indexes: IndexSummary[]
  /** When a server builds those that are missing without being asked. */
  autoIndex: 'always' | 'whenEmpty' | 'never'
  policy: Policy
  /** How a request that the policy rules out is answered. */
  policyRefusal: 'forbidden' | 'not_found'
  nullRemoves: NullRemoves
  /** System fields that a new document may bring. */
  settable: string[]
  /** A replacement states the whole document: it may create it, and sets fixed and hidden fields too. */
  replacesWhole: boolean
  /** A resource declared without a schema. Its list has no content. */
  isBlank?: boolean
  ctor?: { parameters: Parameters; run(input: JsonObject): Promise<StoredDocument> }
  operations: Map<string, Operation>
  filters: Map<string, DeclaredFilter>
  /** As declared, until the database is open and has been asked. */
  storage: Storage
  /** A schema's own, which every query must state. MongoDB applies that of `storage` by itself. */
  collation?: CollationOptions
  preHandler?: Middleware
  model?: AnyModel
  softDelete?: SoftDelete
  /** Set at start, when the model's Mongoose fails the self-test. */
  whyUnwritable?: string
  /** `fieldbook check` and a server's log give each once. More may be added until the database is open. */
  notices: Notice[]
  behaviour: Behaviour
}
