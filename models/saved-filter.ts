import { Schema, type Connection, type Model } from 'mongoose'
import { ownedFields, type OwnedRecord } from './owned.ts'

export interface SavedFilterRecord extends OwnedRecord {
  collectionName: string
}

const schema = new Schema<SavedFilterRecord>(
  { collectionName: String, ...ownedFields },
  { collection: 'fieldbook_filters', versionKey: false, autoIndex: false, autoCreate: false },
).index({ collectionName: 1, name: 1, 'owner.id': 1 }, { unique: true })

export function savedFilterModel(connection: Connection): Model<SavedFilterRecord> {
  return connection.models.FieldbookFilter ?? connection.model<SavedFilterRecord>('FieldbookFilter', schema)
}
