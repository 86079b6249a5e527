import { z } from 'zod'
import { DeleteEffect } from './deletion.ts'
import { Json, JsonObject } from './json.ts'

/** A document. OpenAPI has the schema of its collection in this place. */
const Item = JsonObject.meta({ slot: 'read' })

/** One dotted path and what is wrong with it. The path is empty for the document as a whole. */
export const WireIssue = z.record(z.string(), z.string())
export type WireIssue = z.infer<typeof WireIssue>

export const FailureReply = z.object({
  _success: z.literal(false),
  _code: z.string(),
  _error: z.string(),
  _issues: z.array(WireIssue).optional(),
  /** Of a delete that its referrers stand in the way of: what it would have done. Those under `restrict` block it. */
  _effects: z.array(DeleteEffect).optional(),
})
export type FailureReply = z.infer<typeof FailureReply>

/** Enough to name a document and open it. */
export const DocumentLink = z.object({
  collection: z.string(),
  /** Its `{id}` in URLs, before percent-encoding. */
  key: z.string(),
  label: z.string(),
})
export type DocumentLink = z.infer<typeof DocumentLink>

/** One line of a search of all collections. */
export const CollectionHits = z.object({
  collection: z.string(),
  hits: z.array(DocumentLink),
  /** It took too long or went wrong, so it may have matches too. */
  failed: z.literal(true).optional(),
})
export type CollectionHits = z.infer<typeof CollectionHits>

/** Sent when a read has `display=true`. */
export const Display = z.object({
  key: z.string(),
  label: z.string(),
  /** By JSON pointer into the item. `null` where the target is gone or out of reach. */
  references: z.record(z.string(), DocumentLink.nullable()),
  /** With `brief=true`: top-level fields that were too large. A text keeps its beginning, and the rest are left out. */
  abridged: z.array(z.string()).optional(),
  /** With `operations=true`: those that the caller may run on the document as it is. */
  operations: z.array(z.string()).optional(),
})
export type Display = z.infer<typeof Display>

export const ListMeta = z.object({
  /** Absent with `count=false`. */
  total: z.int().optional(),
  /** The total comes from the collection's statistics. */
  estimated: z.literal(true).optional(),
  pages: z.int().optional(),
  /** Absent when paging by cursor. */
  page: z.int().optional(),
  limit: z.int(),
  /** The locale that text is sorted in, where `locale` had an effect. */
  locale: z.string().optional(),
  /** Values for `cursor`, null at either end. `cursor=last` is the last page. */
  next: z.string().nullable(),
  previous: z.string().nullable(),
})
export type ListMeta = z.infer<typeof ListMeta>

export const ListReply = z.object({
  _success: z.literal(true),
  _items: z.array(Item),
  _meta: ListMeta,
  /** One for each item. */
  _display: z.array(Display).optional(),
})
export type ListReply = z.infer<typeof ListReply>

export const CountReply = z.object({
  _success: z.literal(true),
  total: z.int(),
  /** The total comes from the collection's statistics. */
  estimated: z.boolean(),
})
export type CountReply = z.infer<typeof CountReply>

/** To how many of some documents an operation applies. */
export const OfferCount = z.object({ operation: z.string(), count: z.int() })
export type OfferCount = z.infer<typeof OfferCount>

/** One value that a write changed. A missing `from` was added, and a missing `to` removed. */
export const Difference = z.object({
  path: z.string(),
  from: Json.optional(),
  to: Json.optional(),
  /** A secret changed. Neither value is given. */
  secret: z.literal(true).optional(),
})
export type Difference = z.infer<typeof Difference>

/** A link to a page outside the console. */
export const OutwardLink = z.object({ title: z.string(), url: z.string() })
export type OutwardLink = z.infer<typeof OutwardLink>

export const ItemReply = z.object({
  _success: z.literal(true),
  _item: Item,
  _display: Display.optional(),
  /** With `display=true`: how the stored document fails its type. */
  _problems: z.array(WireIssue).optional(),
  /** With `display=true`, in a collection that has `links`. */
  _links: z.array(OutwardLink).optional(),
  /** Of an operation: what the model's method or `run` returned. */
  _result: Json.optional(),
  /** With `dryRun=true`: what the write would change. */
  _changes: z.array(Difference).optional(),
  /** With `dryRun=true`: what else to know, such as an eviction from a capped collection, or a reference to nothing. */
  _warnings: z.array(z.string()).optional(),
  /** With `dryRun=true`: it would wait for approval. */
  _needsApproval: z.literal(true).optional(),
  /** In a delete's dry run: what becomes of the documents that refer to it, and of those that refer to them. */
  _effects: z.array(DeleteEffect).optional(),
})
export type ItemReply = z.infer<typeof ItemReply>

export const Referrers = z.object({
  collection: z.string(),
  /** A `where` that lists them. */
  where: JsonObject,
  /** Counting stops at 1,000. */
  count: z.int(),
  sample: z.array(DocumentLink),
})
export type Referrers = z.infer<typeof Referrers>

/** A field by which documents may refer to one. */
export const ReferringPath = z.object({
  collection: z.string(),
  path: z.string(),
  /** The values that such a document holds, by dotted path. As a `where`, it lists them. */
  where: JsonObject,
})
export type ReferringPath = z.infer<typeof ReferringPath>

export interface ItemsReply<Item> {
  _success: true
  _items: Item[]
}
