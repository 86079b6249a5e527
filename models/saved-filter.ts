import { Schema, type Connection, type Model, type Types } from 'mongoose'

export interface SavedFilterRecord {
  _id: Types.ObjectId
  collectionName: string
  name: string
  owner: { id: string; name: string }
  sharedWith: string[]
  /** The rest of the filter as JSON, because a `where` has keys that begin with `$`. */
  definition: string
}

const schema = new Schema<SavedFilterRecord>(
  {
    collectionName: String,
    name: String,
    owner: { id: String, name: String },
    sharedWith: [String],
    definition: String,
  },
  { collection: 'fieldbook_filters', versionKey: false, autoIndex: false, autoCreate: false },
).index({ collectionName: 1, name: 1, 'owner.id': 1 }, { unique: true })

export function savedFilterModel(connection: Connection): Model<SavedFilterRecord> {
  return connection.models.FieldbookFilter ?? connection.model<SavedFilterRecord>('FieldbookFilter', schema)
}
