import { z } from 'zod'

/** What a session still lacks: the code of its second factor, or the factor that its role requires. */
export const SecondStep = z.enum(['code', 'enrol'])
export type SecondStep = z.infer<typeof SecondStep>

export const AuthenticatorKey = z.object({
  /** In base32, to be typed. */
  key: z.string(),
  /** An `otpauth:` address, for a QR code. */
  uri: z.string(),
})
export type AuthenticatorKey = z.infer<typeof AuthenticatorKey>

/** Sent once, and stored as hashes. */
export const RecoveryCodes = z.object({ recoveryCodes: z.array(z.string()) })
export type RecoveryCodes = z.infer<typeof RecoveryCodes>

/** What the sign-in page offers. Open to all. */
export const SignInOptions = z.object({
  title: z.string(),
  /** The name of the single sign-on provider. */
  sso: z.string().optional(),
  /** Roles that one click signs in as: in the demo, on loopback. */
  demoRoles: z.array(z.string()),
  /** Nobody is an admin yet. */
  needsSetUp: z.boolean(),
  /** The config has a `public` role. */
  admitsGuests: z.boolean(),
  /** This browser has just signed in, but for this. */
  secondStep: SecondStep.optional(),
  /** The config has `mail`. */
  sendsMail: z.boolean().optional(),
  /** People sign in to the application around Fieldbook, and not here. */
  host: z.object({ signInUrl: z.string().optional() }).optional(),
})
export type SignInOptions = z.infer<typeof SignInOptions>

/** Why single sign-on sent someone back to the sign-in page, as its `error` parameter. */
export type SignOnError =
  | 'access_denied'
  | 'account_not_linked'
  | 'disabled'
  | 'email_not_found'
  | 'email_not_verified'
  | 'failed'
  | 'issuer_has_many_tenants'
  | 'linked_to_another_login'
  | 'login_unconfirmed'
  | 'newcomer_roles_failed'
  | 'not_invited'
  | 'provider_misconfigured'
  | 'provider_unavailable'

export const UserSummary = z.object({
  id: z.string(),
  name: z.string(),
  email: z.string(),
  roles: z.array(z.string()),
  /** `pending`: invited or reset, and has not signed in since. */
  status: z.enum(['active', 'pending', 'disabled']),
  createdAt: z.iso.datetime(),
  lastSignInAt: z.iso.datetime().optional(),
  /** Their single sign-on. One that release 1 linked has no issuer until it is next used. */
  login: z.object({ issuer: z.string().optional(), subject: z.string() }).optional(),
  /** Absent unless they have one. */
  secondFactor: z.object({ recoveryCodesLeft: z.int() }).optional(),
})
export type UserSummary = z.infer<typeof UserSummary>

/** A one-time link at which a user chooses a password. */
export const PasswordLink = z.object({
  user: UserSummary,
  /** Absolute when the config has `auth.publicUrl`. */
  url: z.string(),
  expiresAt: z.iso.datetime(),
  /** Absent where nothing is mailed. `sending`: the mail server has not answered yet. */
  mail: z.enum(['sent', 'failed', 'sending']).optional(),
})
export type PasswordLink = z.infer<typeof PasswordLink>

export const SessionSummary = z.object({
  id: z.string(),
  current: z.boolean(),
  createdAt: z.iso.datetime(),
  expiresAt: z.iso.datetime(),
  address: z.string().optional(),
  userAgent: z.string().optional(),
})
export type SessionSummary = z.infer<typeof SessionSummary>

export const OwnAccount = z.object({
  user: UserSummary,
  hasPassword: z.boolean(),
  requiresSecondFactor: z.boolean(),
  sessions: z.array(SessionSummary),
})
export type OwnAccount = z.infer<typeof OwnAccount>

export const ApiKeySummary = z.object({
  id: z.string(),
  name: z.string(),
  roles: z.array(z.string()),
  /** The key's first characters, to tell it from others. */
  start: z.string(),
  createdBy: z.string(),
  createdAt: z.iso.datetime(),
  /** Null never expires. */
  expiresAt: z.iso.datetime().nullable(),
  lastUsedAt: z.iso.datetime().optional(),
})
export type ApiKeySummary = z.infer<typeof ApiKeySummary>

export const NewApiKey = ApiKeySummary.extend({
  /** Sent once, and never stored. */
  key: z.string(),
})
export type NewApiKey = z.infer<typeof NewApiKey>
