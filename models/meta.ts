import { Schema, type Connection, type Model } from 'mongoose'

/** The version of everything in the `fieldbook_*` collections. Raise it only together with a migration. */
export const FORMAT_VERSION = 1

export interface Meta {
  _id: 'fieldbook'
  formatVersion: number
  secret: string
}

const schema = new Schema<Meta>(
  { _id: String, formatVersion: Number, secret: String },
  { collection: 'fieldbook_meta', versionKey: false, autoIndex: false, autoCreate: false },
)

export function metaModel(connection: Connection): Model<Meta> {
  return connection.models.FieldbookMeta ?? connection.model<Meta>('FieldbookMeta', schema)
}
