import type { Json, JsonObject } from './json.ts'
import type { ObjectShape } from './shape.ts'

/** A field of a field block. Without `type`, the value is cast by the field that it is compared with. */
export interface FilterParameter {
  type?: string
  isRequired?: boolean
  isArray?: boolean
  isNullable?: boolean
  default?: Json
  description?: string
}

export interface SavedFilterInput {
  collection: string
  name: string
  where: JsonObject
  q?: string
  sort?: string
  columns?: string[]
  parameters?: Record<string, FilterParameter>
  /** Role names, or `everyone`. Empty keeps it private. */
  sharedWith?: string[]
  /** In the sidebar of those who have not chosen otherwise. */
  pinned?: boolean
}

export interface SavedFilter extends SavedFilterInput {
  _id: string
  owner: { id: string; name: string }
  canEdit: boolean
  /** What to ask for before a run. */
  parameterShape: ObjectShape
  /** Why this caller cannot run it, such as a field that has gone. */
  problem?: string
}
