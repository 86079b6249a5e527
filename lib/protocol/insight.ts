import { z } from 'zod'
import { Json, JsonObject } from './json.ts'
import { IndexSummary } from './manifest.ts'
import { DocumentLink, FailureReply } from './replies.ts'

export const FindingKind = z.enum([
  'missing',
  'wrongType',
  'invalid',
  'dangling',
  'duplicate',
  'deprecated',
  'undeclared',
])
export type FindingKind = z.infer<typeof FindingKind>

/** One fault that some documents share. */
export const Finding = z.object({
  kind: FindingKind,
  /** `warning`: the documents are valid all the same. */
  severity: z.enum(['error', 'warning']),
  /** Dotted, without list positions. Empty for the document as a whole. */
  path: z.string(),
  message: z.string(),
  count: z.int(),
  examples: z.array(z.object({ document: DocumentLink, value: Json.optional() })),
  /** Lists the documents, or the first `listed` of them where no filter says it exactly. */
  where: JsonObject,
  listed: z.int(),
})
export type Finding = z.infer<typeof Finding>

export const ScanReply = z.object({
  _success: z.literal(true),
  /** `invalid` counts documents with at least one error. */
  _summary: z.object({ scanned: z.int(), invalid: z.int() }),
  _items: z.array(Finding),
})
export type ScanReply = z.infer<typeof ScanReply>

export const ScanProgress = z.object({
  scanned: z.int(),
  /** An estimate, absent when the scan covers only part of the collection. */
  total: z.int().optional(),
})
export type ScanProgress = z.infer<typeof ScanProgress>

/** A line of a streamed scan. The last is the reply or a failure. */
export const ScanLine = z.union([z.object({ _progress: ScanProgress }), ScanReply, FailureReply])
export type ScanLine = z.infer<typeof ScanLine>

export const Bar = z.object({
  count: z.int(),
  /** Lists the documents that it counts. Absent when no filter can. */
  where: JsonObject.optional(),
})
export type Bar = z.infer<typeof Bar>

export const ValueBar = Bar.extend({
  value: Json,
  /** For a reference: its target, or null when that is gone or out of reach. */
  link: DocumentLink.nullable().optional(),
})
export type ValueBar = z.infer<typeof ValueBar>

/** From `from` up to, but not including, `to`: numbers, or the calendar days that bound a period. */
const NumberBar = Bar.extend({ from: z.number(), to: z.number() })
export const TimeBar = Bar.extend({ from: z.string(), to: z.string() })
export type TimeBar = z.infer<typeof TimeBar>

export const Period = z.enum(['day', 'week', 'month', 'year'])
export type Period = z.infer<typeof Period>

const values = z.object({ style: z.literal('values'), bars: z.array(ValueBar), hasMore: z.boolean() })
const numbers = z.object({ style: z.literal('numbers'), bars: z.array(NumberBar) })
const time = z.object({ style: z.literal('time'), bars: z.array(TimeBar), period: Period })
export type Bars = z.infer<typeof values | typeof numbers | typeof time>

const totals = { total: z.int(), missing: Bar }
/** How the values of one field are spread over the documents that match a filter. */
export const Distribution = z.union([values.extend(totals), numbers.extend(totals), time.extend(totals)])
export type Distribution = z.infer<typeof Distribution>

export const IndexKeys = z.record(z.string(), z.literal([1, -1]))
export type IndexKeys = z.infer<typeof IndexKeys>

export const IndexAdvice = z.object({
  /** Present where the index belongs to another collection, which the query reaches through a reference. */
  collection: z.string().optional(),
  keys: IndexKeys,
  /** Documents read for the first page. Absent when that took too long to find out. */
  examined: z.int().optional(),
  returned: z.int().optional(),
})
export type IndexAdvice = z.infer<typeof IndexAdvice>

export const AdviceReply = z.object({
  _success: z.literal(true),
  _item: IndexAdvice.nullable(),
  /** Why a slow query gets no advice, or gets it although an index has those keys. */
  _reason: z.string().optional(),
})
export type AdviceReply = z.infer<typeof AdviceReply>

export const IndexReply = z.object({
  _success: z.literal(true),
  _item: IndexSummary,
  /** The documents that a TTL index deletes at once. Absent when the collection is empty. */
  _expired: z.int().optional(),
})
export type IndexReply = z.infer<typeof IndexReply>

export const IndexStatus = IndexSummary.extend({
  /** `differs`: the database has an index on these keys, with other options. */
  state: z.enum(['built', 'missing', 'differs', 'undeclared']),
  /** Why MongoDB would not build a missing one. */
  reason: z.string().optional(),
})
export type IndexStatus = z.infer<typeof IndexStatus>

/** The data of a `changed` event. `keys` is null when the server cannot tell which documents it was. */
export const LiveChange = z.object({
  keys: z.array(z.string()).nullable(),
})
export type LiveChange = z.infer<typeof LiveChange>
