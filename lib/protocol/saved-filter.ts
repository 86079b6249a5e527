import { z } from 'zod'
import { Json, JsonObject } from './json.ts'
import { ObjectShape } from './manifest.ts'

/** A field of a field block. Without `type`, the value is cast by the field that it is compared with. */
const FilterParameter = z.object({
  type: z.string().optional(),
  isRequired: z.boolean().optional(),
  isArray: z.boolean().optional(),
  isNullable: z.boolean().optional(),
  default: Json.optional(),
  description: z.string().optional(),
})

export const SavedFilterInput = z.object({
  collection: z.string(),
  name: z.string(),
  where: JsonObject,
  q: z.string().optional(),
  search: z.string().optional(),
  sort: z.string().optional(),
  columns: z.array(z.string()).optional(),
  parameters: z.record(z.string(), FilterParameter).optional(),
  /** Role names, or `everyone`. Empty keeps it private. */
  sharedWith: z.array(z.string()).optional(),
  /** In the sidebar of those who have not chosen otherwise. */
  pinned: z.boolean().optional(),
})
export type SavedFilterInput = z.infer<typeof SavedFilterInput>

export const SavedFilter = SavedFilterInput.extend({
  _id: z.string(),
  owner: z.object({ id: z.string(), name: z.string() }),
  canEdit: z.boolean(),
  /** What to ask for before a run. */
  parameterShape: ObjectShape,
  /** Why this caller cannot run it, such as a field that has gone. */
  problem: z.string().optional(),
})
export type SavedFilter = z.infer<typeof SavedFilter>
