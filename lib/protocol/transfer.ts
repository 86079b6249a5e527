import { z } from 'zod'
import { DeleteEffect, ReferrerChoice } from './deletion.ts'
import { fileFormats } from './file-formats.ts'
import { BatchSummary } from './history.ts'
import { Json, JsonObject } from './json.ts'
import { Difference, DocumentLink, FailureReply } from './replies.ts'

const flag = z.union([z.boolean(), z.stringbool()], 'must be true or false')
const oneOf = <const Values extends readonly string[]>(
  values: Values,
): z.ZodEnum<z.core.util.ToEnum<Values[number]>> => z.enum(values, `must be one of: ${values.join(', ')}`)

/** What a file may leave open. Each is worked out from the file where the file settles it. */
const readingOptions = z.strictObject({
  format: z.preprocess((name) => (name === 'jsonl' ? 'ndjson' : name), oneOf(fileFormats)),
  encoding: z.string(),
  delimiter: z.preprocess(
    (text) => (text === 'tab' ? '\t' : text),
    z.string().regex(/^[^"\r\n]$/, 'must be one character, or tab'),
  ),
  sheet: z.string(),
  headerRow: z.coerce.number('must be the number of a row').int().min(1, 'counts from 1'),
  decimal: oneOf(['point', 'comma']),
  dateOrder: oneOf(['dmy', 'mdy']),
  century: oneOf(['1900', '2000', 'past']).describe(
    'Of a two-digit year. `past` is the latest such year that has begun.',
  ),
  timeZone: z.string().describe('For times that name no zone. UTC when absent.'),
})
export type ReadingOptions = Partial<z.infer<typeof readingOptions>>

export const ImportOptions = readingOptions
  .extend({
    columns: z
      .record(z.string(), z.string().nullable(), 'must be a JSON object of headers and their fields')
      .describe('The field for a column, by its header. `null` leaves the column out.'),
    key: z.string().describe('The field whose value makes a row an update.'),
    ignoreUnknown: flag,
    skipInvalid: flag.describe('Store the valid rows even if others are not.'),
    clearEmpty: flag,
    fileName: z.string().max(255).describe('The title of the activity entry.'),
  })
  .partial()
export type ImportOptions = z.infer<typeof ImportOptions>

/** Something that the file does not settle. The answer is a value for `option`. */
export const Question = z.object({
  option: z.enum(['encoding', 'sheet', 'decimal', 'dateOrder', 'century']),
  text: z.string(),
  choices: z.array(z.object({ value: z.string(), label: z.string() })),
})
export type Question = z.infer<typeof Question>

export const FileColumn = z.object({
  header: z.string(),
  /** The field that it stands for. */
  path: z.string().nullable(),
  /** `readOnly`: the server sets the field itself. `unknown`: the column matches no field. */
  use: z.enum(['imported', 'readOnly', 'ignored', 'unknown']),
  samples: z.array(z.string()),
})
export type FileColumn = z.infer<typeof FileColumn>

/** How a file was understood. */
export const FileReport = z.object({
  format: z.enum(fileFormats),
  encoding: z.string().optional(),
  delimiter: z.string().optional(),
  sheet: z.string().optional(),
  sheets: z.array(z.string()).optional(),
  headerRow: z.int().optional(),
  rows: z.int(),
  columns: z.array(FileColumn),
  /** Null when the file has no key column, so that every row is a new document. */
  key: z.string().nullable(),
  /** Some date or time names no zone. */
  hasLocalTimes: z.boolean(),
  /** What does not stop the import, but a person should know first. */
  warnings: z.array(z.string()),
})
export type FileReport = z.infer<typeof FileReport>

export const ImportField = z.object({
  path: z.string(),
  label: z.string(),
  canBeKey: z.boolean(),
  /** For a field of another collection: the reference that is found by it. */
  finds: z.string().optional(),
})
export type ImportField = z.infer<typeof ImportField>

/** The answer to `inspect=true`, which reads the file and no document. */
export const InspectionReply = z.object({
  _success: z.literal(true),
  /** Null when the file cannot be read until a question is answered. */
  _file: FileReport.nullable(),
  _questions: z.array(Question),
  _fields: z.array(ImportField),
})
export type InspectionReply = z.infer<typeof InspectionReply>

/** A row of a file, or a document of a bulk change. */
const Subject = z.object({
  row: z.int().optional(),
  document: DocumentLink.optional(),
})

export const Failure = Subject.extend({
  problems: z.array(z.object({ column: z.string().optional(), path: z.string(), message: z.string() })),
})
export type Failure = z.infer<typeof Failure>

export const Sample = Subject.extend({
  action: z.enum(['created', 'updated', 'deleted']),
  changes: z.array(Difference),
})
export type Sample = z.infer<typeof Sample>

/** The answer to an import or a bulk change. */
export const BatchReply = z.object({
  /** With `dryRun=true`: it would wait for approval. */
  _needsApproval: z.literal(true).optional(),
  _success: z.literal(true),
  _summary: BatchSummary,
  /** Null when nothing was written. */
  changeId: z.string().nullable(),
  cancelled: z.literal(true).optional(),
  /** The first thousand, or fewer if they are long. */
  _failures: z.array(Failure),
  /** With `dryRun=true`: the first few changes. */
  _samples: z.array(Sample).optional(),
  _file: FileReport.optional(),
})
export type BatchReply = z.infer<typeof BatchReply>

/** An import that wrote nothing because of its invalid rows. */
export const RefusedImportReply = FailureReply.extend({
  _summary: BatchSummary,
  _failures: z.array(Failure),
})
export type RefusedImportReply = z.infer<typeof RefusedImportReply>

export const Progress = z.object({
  phase: z.enum(['checking', 'writing']),
  done: z.int(),
  total: z.int(),
  /** The activity entry, by which the writing can be cancelled. */
  changeId: z.string().optional(),
})
export type Progress = z.infer<typeof Progress>

/** With `Accept: application/x-ndjson`, lines of these come first, and the reply is the last line. */
export const BatchEvent = z.union([z.object({ _progress: Progress }), z.object({ _failedRows: z.string() })])
export type BatchEvent = z.infer<typeof BatchEvent>

const NOT_AN_OBJECT = 'The body must be a JSON object.'
const ids = z.array(
  z.custom<Json>((id) => id !== null),
  'must be a list of ids',
)

export const ExportRequest = z.strictObject({ ids }, NOT_AN_OBJECT)

const bulkChange = z.object({
  patch: JsonObject.meta({ slot: 'patched', description: 'Merged into each document, as by `PATCH`.' }),
  unset: z
    .array(z.string(), 'must be a list of dotted paths')
    .describe('Dotted paths whose values are removed, before `patch` is merged.'),
  operation: z.string().meta({ slot: 'operationName' }),
  parameters: JsonObject,
  preview: z
    .boolean('must be true or false')
    .describe('For a dry run. With `false`, the operation is checked but not called.'),
  delete: z.literal(true, 'must be true'),
  ...ReferrerChoice.shape,
})
export type BulkChange = Partial<z.infer<typeof bulkChange>>

export const BulkRequest = z
  .strictObject(
    {
      ids,
      where: JsonObject,
      q: z.string(),
      search: z.string(),
      filter: z.string(),
      params: JsonObject,
      ...bulkChange.shape,
      expectedCount: z.int('must be a whole number').min(0),
      expectedDigest: z
        .string()
        .describe(
          'The `_selection.digest` of a dry run. It notices a set that has changed but kept its size.',
        ),
    },
    NOT_AN_OBJECT,
  )
  .partial()
  .refine(
    ({ ids: chosen, where, q, search, filter }) => chosen ?? where ?? filter ?? (q?.trim() || search?.trim()),
    'Say which documents, with ids, where, q, search or filter. All of them is "where": {}.',
  )
  .refine(
    ({ patch, unset, operation, delete: deletes }) =>
      [patch ?? unset, operation, deletes].filter((change) => change !== undefined).length === 1,
    'Give exactly one of patch, operation and delete.',
  )
  .refine(
    ({ delete: deletes, referrers, moveTo }) => deletes ?? (referrers ?? moveTo) === undefined,
    'Only a delete takes referrers and moveTo.',
  )
export type BulkRequest = z.infer<typeof BulkRequest>

export const BulkReply = BatchReply.extend({
  _selection: z.object({ count: z.int(), digest: z.string() }),
  /** Of an operation with `when`: how many of the unchanged it does not apply to. */
  _notApplicable: z.int().optional(),
  /** In a delete's dry run: what becomes of the documents that refer to these. */
  _effects: z.array(DeleteEffect).optional(),
})
export type BulkReply = z.infer<typeof BulkReply>
