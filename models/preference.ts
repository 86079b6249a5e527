import { Schema, type Connection, type Model } from 'mongoose'

/** Something that the console remembers for one person, such as a table's columns. */
export interface Preference {
  ownerId: string
  key: string
  json: string
}

const schema = new Schema<Preference>(
  { ownerId: String, key: String, json: String },
  { collection: 'fieldbook_preferences', versionKey: false, autoIndex: false, autoCreate: false },
).index({ ownerId: 1, key: 1 }, { unique: true })

export function preferenceModel(connection: Connection): Model<Preference> {
  return connection.models.FieldbookPreference ?? connection.model<Preference>('FieldbookPreference', schema)
}
