import { z } from 'zod'
import type { MailOptions } from './mail/options.ts'

type RolesFor = (claims: Record<string, unknown>) => string[] | Promise<string[]>

/** Someone whom the application has signed in. Its own user document will do, if it has these. */
export type HostPerson = ({ id: HostId } | { _id: HostId }) & {
  name?: string | null
  email?: string | null
  roles: readonly string[]
}
type HostId = string | number | bigint | { toHexString(): string }
type HostAnswer = HostPerson | null | undefined | false

/** Declared as a method, so that a function may name its own framework's type of request. */
type IdentifyMethod = { identify(request: object): HostAnswer | PromiseLike<HostAnswer> }['identify']
/** The package's declarations would spell an alias out as a plain function, and keep an interface by its name. */
export interface Identify extends IdentifyMethod {}

const isFunction = (value: unknown): boolean => typeof value === 'function'
const webUrl = z.url({ protocol: /^https?$/, error: 'Expected an http or https URL', abort: true })

const oidcOptions = z.strictObject({
  issuer: webUrl,
  clientId: z.string().min(1),
  clientSecret: z.string().min(1).optional(),
  /** Completes "Continue with …" on the sign-in page. */
  label: z.string().min(1).default('single sign-on'),
  /** Asked for besides `openid`, `email` and `profile`. */
  scopes: z.array(z.string()).default([]),
  /** For a provider that controls its users' addresses and sends no `email_verified`. */
  trustEmails: z.boolean().default(false),
  /** The roles of someone who was not invited. Without any, they are turned away. */
  newcomerRoles: z.custom<RolesFor>(isFunction, 'Expected a function').optional(),
})

/** The config's `auth` key. */
export const authOptions = z
  .strictObject({
    /** It may end in the base path, which is added wherever it is used. */
    publicUrl: webUrl.transform((url) => new URL(url).origin).optional(),
    /** Whose `x-forwarded-for` is believed. */
    trustedProxies: z
      .array(z.union([z.ipv4(), z.ipv6(), z.cidrv4(), z.cidrv6()], 'Expected an IP address or a CIDR range'))
      .default([]),
    sessionHours: z.number().positive().max(9600).default(168),
    failedSignIns: z
      .strictObject({
        perAccount: z.int().positive().default(10),
        perAddress: z.int().positive().default(50),
        minutes: z.number().positive().default(15),
      })
      .prefault({}),
    oidc: oidcOptions.optional(),
    /** Anyone may have a second factor. Whoever has one of these roles must. */
    twoFactor: z.strictObject({ requiredFor: z.array(z.string()) }).optional(),
    /** Says who is signed in to the application around Fieldbook, which then has no passwords of its own. */
    identify: z.custom<Identify>(isFunction, 'Expected a function').optional(),
    /** Where a page sends someone whom `identify` does not know. */
    signInUrl: z
      .string()
      .refine(
        (url) => /^\/(?![/\\])\S*$/.test(url) || webUrl.safeParse(url).success,
        'Expected a path such as /login, or an http or https URL',
      )
      .optional(),
  })
  .refine(({ oidc, identify }) => !oidc || !identify, {
    path: ['oidc'],
    error: 'With auth.identify, the application signs people in. Remove one of the two',
  })
  .refine(({ twoFactor, identify }) => !twoFactor?.requiredFor.length || !identify, {
    path: ['twoFactor', 'requiredFor'],
    error: 'With auth.identify, the application signs people in, so only it can ask for a second factor',
  })
  .refine(({ signInUrl, identify }) => !signInUrl || identify, {
    path: ['signInUrl'],
    error: 'It needs auth.identify, which says who has signed in there',
  })
  .refine(({ oidc, publicUrl }) => !oidc || publicUrl, {
    path: ['publicUrl'],
    error: 'Single sign-on needs the address that the provider sends people back to',
  })
  .prefault({})

export type OidcConfig = z.output<typeof oidcOptions>
export type AuthConfig = z.output<typeof authOptions>

/** The config's `auth` and `mail`, and what comes from the environment and the command line. */
export interface AuthOptions extends Partial<AuthConfig> {
  mail?: MailOptions
  adminToken?: string
  adminEmail?: string
  adminPassword?: string
  /** The demo is running, on a loopback address. */
  demo?: boolean
}
