import { Schema, type Connection, type Model, type Types } from 'mongoose'

/** Written by better-auth. This model lists sessions and ends them. */
export interface Session {
  _id: Types.ObjectId
  userId: Types.ObjectId
  ipAddress?: string
  userAgent?: string
  /** The second factor that it has given a code of, or is setting up. */
  factorId?: string
  /** The encrypted key of the one that it is setting up. */
  offeredKey?: string
  createdAt: Date
  expiresAt: Date
}

export const sessionCollection = 'fieldbook_sessions'

const schema = new Schema<Session>(
  {
    userId: Schema.Types.ObjectId,
    ipAddress: String,
    userAgent: String,
    factorId: String,
    offeredKey: String,
    createdAt: Date,
    expiresAt: { type: Date, expires: 0 },
  },
  { collection: sessionCollection, versionKey: false, autoIndex: false, autoCreate: false },
)

export function sessionModel(connection: Connection): Model<Session> {
  return connection.model<Session>('FieldbookSession', schema)
}
