import type { BetterAuthPlugin } from 'better-auth'
import { APIError } from 'better-auth/api'
import { genericOAuth } from 'better-auth/plugins/generic-oauth'
import type { AuthConfig } from './options.ts'

export const ssoProviderId = 'oidc'

/** The authorization code flow, with PKCE, a nonce, and an ID token checked against the issuer's keys. */
export function singleSignOn(oidc: AuthConfig['oidc']): BetterAuthPlugin {
  if (!oidc) return genericOAuth({ config: [] })
  const { issuer, clientId, clientSecret, scopes, trustEmails, newcomerRoles } = oidc
  return genericOAuth({
    config: [
      {
        providerId: ssoProviderId,
        discoveryUrl: `${issuer.replace(/\/$/, '')}/.well-known/openid-configuration`,
        requireIdTokenVerification: true,
        clientId,
        clientSecret,
        authentication: clientSecret ? 'basic' : undefined,
        scopes: ['openid', 'email', 'profile', ...scopes],
        disableProviderLogout: true,
        mapProfileToUser: async (claims) => ({
          name: claims.name || claims.email || '',
          emailVerified: trustEmails || claims.emailVerified,
          roles: (await newcomerRoles?.(claims)) ?? [],
        }),
      },
    ],
  })
}

/** Runs only for someone whom the provider knows and Fieldbook does not. */
export async function admitNewcomer(user: { emailVerified: boolean; roles?: unknown }): Promise<void> {
  const hasRoles = Array.isArray(user.roles) && user.roles.length > 0
  const code = !user.emailVerified ? 'email_not_verified' : hasRoles ? undefined : 'not_invited'
  if (code) throw new APIError('FORBIDDEN', { code, message: code })
}
