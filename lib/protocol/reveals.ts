import { z } from 'zod'
import { fileFormats } from './file-formats.ts'
import { Actor, Via } from './history.ts'
import { Json, JsonObject } from './json.ts'
import { MOST_NOTE_CHARACTERS } from './note.ts'

export const RevealRequest = z.strictObject({
  path: z.string().describe('As the role’s `reveal` lists it.'),
  reason: z
    .string()
    .trim()
    .min(1, 'Say why you need the value.')
    .max(MOST_NOTE_CHARACTERS, `Use at most ${MOST_NOTE_CHARACTERS} characters.`),
})
export type RevealRequest = z.infer<typeof RevealRequest>

export const RevealReply = z.object({
  _success: z.literal(true),
  /** Null where there is none. A path through a list gives a list. */
  value: Json,
})
export type RevealReply = z.infer<typeof RevealReply>

const EntryBase = z.object({
  id: z.string(),
  at: z.iso.datetime(),
  actor: Actor,
  via: Via,
  collection: z.string(),
})

export const RevealEntry = EntryBase.extend({
  action: z.literal('reveal'),
  /** It has no label once it is gone. */
  document: z.object({ key: z.string(), label: z.string().optional() }),
  path: z.string(),
  reason: z.string(),
})
export type RevealEntry = z.infer<typeof RevealEntry>

export const ExportEntry = EntryBase.extend({
  action: z.literal('export'),
  format: z.enum(fileFormats),
  columns: z.array(z.string()),
  /** Its parameters, such as `where`. `saved` is what a saved filter then said. */
  query: JsonObject,
  /** How many documents it named by their ids. */
  chosen: z.int().optional(),
  /** Absent until it ends. One that broke off may have delivered fewer. */
  rows: z.int().optional(),
  isComplete: z.boolean(),
})
export type ExportEntry = z.infer<typeof ExportEntry>

export const AccessEntry = z.union([RevealEntry, ExportEntry])
export type AccessEntry = z.infer<typeof AccessEntry>

export const AccessLogReply = z.object({
  _success: z.literal(true),
  _items: z.array(AccessEntry),
  _meta: z.object({ next: z.string().nullable() }),
})
export type AccessLogReply = z.infer<typeof AccessLogReply>
