import type { Types } from 'mongoose'

/** What one person saves, and may share with roles. */
export interface OwnedRecord {
  _id: Types.ObjectId
  name: string
  owner: { id: string; name: string }
  sharedWith: string[]
  /** The rest as JSON, because a `where` has keys that begin with `$`. */
  definition: string
}

export const ownedFields = {
  name: String,
  owner: { id: String, name: String },
  sharedWith: [String],
  definition: String,
}
