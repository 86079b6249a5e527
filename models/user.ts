import { Schema, type Connection, type Model, type Types } from 'mongoose'

/** Who a user is at the single sign-on provider. A `sub` means nothing without its issuer. */
export interface Login {
  issuer: string
  subject: string
}

export interface SecondFactor {
  /** New with each key. A session names the one that it has given a code of. */
  id: string
  /** The TOTP key, encrypted. */
  key: string
  /** The time step of the last code that was accepted. */
  lastStep: number
  /** The hashes of those that are left. */
  recoveryCodes: string[]
}

interface Link {
  hash: string
  expiresAt: Date
}

export interface User {
  _id: Types.ObjectId
  email: string
  name: string
  roles: string[]
  disabled: boolean
  /** Invited or reset, and has not signed in since. */
  pending: boolean
  /** better-auth requires it. An admin vouches for the address by entering it. */
  emailVerified: boolean
  login?: Login
  secondFactor?: SecondFactor
  /** The one link from an admin at which a password can be chosen. */
  link?: Link
  /** Those that were asked for on the sign-in page. */
  resetLinks?: Link[]
  lastSignInAt?: Date
  createdAt: Date
}

/** For `$unset`. */
export const everyLink = { link: true, resetLinks: true } as const

export const userCollection = 'fieldbook_users'
/** better-auth's record of each password hash, and of the links to a provider that release 1 made. */
export const loginCollection = 'fieldbook_logins'

const schema = new Schema<User>(
  {
    email: { type: String, required: true, lowercase: true, unique: true },
    name: { type: String, required: true },
    roles: [String],
    disabled: { type: Boolean, default: false },
    pending: { type: Boolean, default: false },
    emailVerified: { type: Boolean, default: true },
    login: { issuer: String, subject: String },
    secondFactor: new Schema(
      { id: String, key: String, lastStep: Number, recoveryCodes: [String] },
      { _id: false },
    ),
    link: { hash: String, expiresAt: Date },
    resetLinks: { type: [{ _id: false, hash: String, expiresAt: Date }], default: undefined },
    lastSignInAt: Date,
  },
  { collection: userCollection, timestamps: true, versionKey: false, autoIndex: false, autoCreate: false },
)

schema.index({ 'login.issuer': 1, 'login.subject': 1 }, { unique: true, sparse: true })

export function userModel(connection: Connection): Model<User> {
  return connection.model<User>('FieldbookUser', schema)
}
