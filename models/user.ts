import { Schema, type Connection, type Model, type Types } from 'mongoose'

export interface User {
  _id: Types.ObjectId
  email: string
  name: string
  roles: string[]
  disabled: boolean
  /** Invited or reset, and has not signed in since. */
  pending: boolean
  /** Lets single sign-on link to this user. An admin vouches for the address by entering it. */
  emailVerified: boolean
  /** The one link at which a password can be chosen. */
  link?: { hash: string; expiresAt: Date }
  lastSignInAt?: Date
  createdAt: Date
}

export const userCollection = 'fieldbook_users'
/** better-auth's record of each password hash, and of each link to a provider. */
export const loginCollection = 'fieldbook_logins'

const schema = new Schema<User>(
  {
    email: { type: String, required: true, lowercase: true, unique: true },
    name: { type: String, required: true },
    roles: [String],
    disabled: { type: Boolean, default: false },
    pending: { type: Boolean, default: false },
    emailVerified: { type: Boolean, default: true },
    link: { hash: String, expiresAt: Date },
    lastSignInAt: Date,
  },
  { collection: userCollection, timestamps: true, versionKey: false, autoIndex: false, autoCreate: false },
)

export function userModel(connection: Connection): Model<User> {
  return connection.model<User>('FieldbookUser', schema)
}
