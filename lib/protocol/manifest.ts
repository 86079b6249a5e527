import { z } from 'zod'
import { ApprovalRule } from './approval-rule.ts'
import { JsonObject } from './json.ts'
import { CollectionIcon, LayoutSection } from './layout.ts'
import type * as shapes from './shape.ts'

const shape = { type: 'object', description: 'The fields of a value, as the console draws them.' }
export const ObjectShape = z.custom<shapes.ObjectShape>().meta(shape)
const DocumentShape = z.custom<shapes.DocumentShape>().meta(shape)

export const Caller = z.object({
  id: z.string(),
  name: z.string(),
  email: z.string().optional(),
  kind: z.enum(['user', 'key', 'token', 'gateway', 'public', 'cli']),
  roles: z.array(z.string()),
  /** The key is used through the Model Context Protocol. */
  isAgent: z.literal(true).optional(),
})
export type Caller = z.infer<typeof Caller>

/** An operation, or a filter declared in the config. */
export const ActionSummary = z.object({
  name: z.string(),
  title: z.string(),
  description: z.string().optional(),
  parameters: ObjectShape,
})
export type ActionSummary = z.infer<typeof ActionSummary>

export const OperationSummary = ActionSummary.extend({
  /** The config says that it may be called just to show what it would change. */
  preview: z.boolean(),
  /** The documents that it applies to, if the caller may read all that this names. */
  when: JsonObject.optional(),
  /** It is destructive. */
  danger: z.literal(true).optional(),
})
export type OperationSummary = z.infer<typeof OperationSummary>

export const Collation = z.object({
  locale: z.string(),
  strength: z.number().optional(),
})
export type Collation = z.infer<typeof Collation>

export const IndexSummary = z.object({
  name: z.string().optional(),
  keys: z.record(z.string(), z.union([z.number(), z.string()])),
  unique: z.boolean().optional(),
  sparse: z.boolean().optional(),
  partial: JsonObject.optional(),
  expireAfterSeconds: z.number().optional(),
  /** It compares text by a language's rules, under which `a` may equal `A`. */
  collated: z.boolean().optional(),
  collation: Collation.optional(),
  /** MongoDB keeps it up to date, and lets no query use it. */
  hidden: z.boolean().optional(),
  /** MongoDB's own options for a text, geospatial or wildcard index. */
  options: JsonObject.optional(),
})
export type IndexSummary = z.infer<typeof IndexSummary>

/** `bucket` is either of the two collections of a GridFS bucket. */
export const StorageKind = z.enum(['plain', 'view', 'timeseries', 'capped', 'bucket'])
export type StorageKind = z.infer<typeof StorageKind>

export const Abilities = z.object({
  read: z.boolean(),
  create: z.boolean(),
  patch: z.boolean(),
  replace: z.boolean(),
  delete: z.boolean(),
})
export type Abilities = z.infer<typeof Abilities>

/** What a collection allows at all. It binds admins too. */
export const Policy = Abilities.extend({
  list: z.boolean(),
  /** Unfiltered exports and unfiltered `/data` reads. */
  fetchWhole: z.boolean(),
})
export type Policy = z.infer<typeof Policy>

export const RoleAbilities = Abilities.extend({
  role: z.string(),
  operations: z.array(z.string()),
  /** The role sees only some fields. */
  someFields: z.boolean(),
  /** The role reaches only some documents. */
  someRows: z.boolean(),
  /** The hidden paths that the role may reveal. */
  reveal: z.array(z.string()).optional(),
  /** Which of its writes wait for another person. */
  needsApproval: ApprovalRule.optional(),
  /** It may decide others' requests. */
  approve: z.literal(true).optional(),
})
export type RoleAbilities = z.infer<typeof RoleAbilities>

/** A hidden field that the caller may see for one document at a time. */
export const Revealable = z.object({
  path: z.string(),
  label: z.string(),
  /** Of the value that a reveal gives. */
  shape: z.custom<shapes.Shape>().meta(shape),
  /** The path that comes before it, of those that the caller knows. */
  after: z.string().optional(),
  /** The places of the branches that have it, where documents are of several types. */
  variants: z.array(z.int()).optional(),
})
export type Revealable = z.infer<typeof Revealable>

/** A collection as one caller may know it: hidden fields and forbidden operations are left out. */
export const CollectionManifest = z.object({
  /** Its name in URLs and in MongoDB. */
  name: z.string(),
  /** Its name in roles and in a `chosenBy` field: the doc type name, domain key or model name. */
  key: z.string(),
  title: z.string(),
  pluralTitle: z.string(),
  description: z.string().optional(),
  /** For documentation only. A `docType` is also served under `/data`. */
  source: z.enum(['docType', 'domain', 'model', 'inferred']),
  /** What it is in MongoDB, and what that means for writes. */
  storage: z.object({ kind: StorageKind, note: z.string().optional() }),
  shape: DocumentShape,
  revealable: z.array(Revealable).optional(),
  /** A constructor's parameters. Without one, a document is created from `shape`. */
  constructorParameters: ObjectShape.optional(),
  operations: z.array(OperationSummary),
  filters: z.array(ActionSummary),
  /** A delete runs a hook, a callback or a `preHandler`, which may write to other documents. */
  hasDeleteHooks: z.boolean(),
  /** The dotted path of the field that names a document. */
  labelField: z.string().optional(),
  /** The dotted paths that a table starts with. */
  columns: z.array(z.string()),
  /** Its heading in the sidebar. */
  group: z.string().optional(),
  icon: CollectionIcon,
  /** The first order that the config declares. A list takes it with `firstOrder=true`. */
  sort: z.string().optional(),
  /** The sections of its forms. */
  layout: z.array(LayoutSection).optional(),
  /** The titles of a document's links to other sites. */
  links: z.array(z.string()).optional(),
  indexes: z.array(IndexSummary),
  policy: Policy,
  /** Roles, policy and the read-only switch, taken together. */
  can: Abilities,
  /** Some write of the caller's may wait for approval, if only for what a delete takes along. */
  needsApproval: z.literal(true).optional(),
  /** Someone's write may wait here, and the caller may decide it. */
  canApprove: z.literal(true).optional(),
  /** Every role for an admin, and the caller's own for anyone else. */
  roles: z.array(RoleAbilities),
})
export type CollectionManifest = z.infer<typeof CollectionManifest>

export const Manifest = z.object({
  title: z.string(),
  /** Where the REST API is documented to be, with the base path. The console itself always uses `/api`. */
  apiPrefix: z.string(),
  caller: Caller,
  isAdmin: z.boolean(),
  /** People sign in to the application around Fieldbook, which has no users of its own. */
  hostSignIn: z.literal(true).optional(),
  readOnly: z.boolean(),
  /** Why, where the database leaves no choice. */
  readOnlyReason: z.string().optional(),
  /** Other origins whose images may show. `https://*.example.com` stands for its subdomains. */
  imageOrigins: z.array(z.string()),
  roles: z.array(z.string()),
  collections: z.array(CollectionManifest),
})
export type Manifest = z.infer<typeof Manifest>
