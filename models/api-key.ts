import { Schema, type Connection, type Model, type Types } from 'mongoose'

export interface ApiKey {
  _id: Types.ObjectId
  name: string
  roles: string[]
  /** SHA-256 is enough: a key is 256 random bits, so there is nothing to guess. */
  hash: string
  start: string
  createdBy: string
  /** The ids of its maker, and of whoever made the key that made it. */
  people?: string[]
  createdAt: Date
  expiresAt: Date | null
  lastUsedAt?: Date
}

const schema = new Schema<ApiKey>(
  {
    name: { type: String, required: true },
    roles: [String],
    hash: { type: String, required: true, unique: true },
    start: { type: String, required: true },
    createdBy: { type: String, required: true },
    people: { type: [String], default: undefined },
    createdAt: { type: Date, default: Date.now },
    expiresAt: { type: Date, default: null },
    lastUsedAt: Date,
  },
  { collection: 'fieldbook_api_keys', versionKey: false, autoIndex: false, autoCreate: false },
)

export function apiKeyModel(connection: Connection): Model<ApiKey> {
  return connection.model<ApiKey>('FieldbookApiKey', schema)
}
