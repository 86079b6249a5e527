import { useQuery, type UseQueryResult } from '@tanstack/react-query'
import type { SignInOptions } from '../../protocol/accounts.ts'
import { api, apiItem } from '../requests/api.ts'
import { setCookie } from '../browser/cookie.ts'
import { VIEWED_ROLE_KEY } from '../requests/viewed-role.ts'
import { searchOf, urls } from '../urls.ts'

type SignInMethod = 'sign-in' | 'demo' | 'set-up' | 'password'

export function useSignInOptions(): UseQueryResult<SignInOptions> {
  return useQuery({
    queryKey: ['signInOptions'],
    queryFn: () => apiItem<SignInOptions>('/_/auth'),
  })
}

/** Whom an invitation or a reset link is for. */
export function useLinkHolder(token: string): UseQueryResult<{ name: string; email: string }> {
  return useQuery({
    queryKey: ['passwordLink', token],
    queryFn: async () => {
      const request = { method: 'POST', body: { token } } as const
      return apiItem<{ name: string; email: string }>('/_/auth/link', request)
    },
    staleTime: Infinity,
  })
}

export async function signIn(way: SignInMethod, body: object): Promise<void> {
  await api(`/_/auth/${way}`, { method: 'POST', body })
}

export function singleSignOnUrl(next: string): string {
  return urls.api(`/_/auth/oidc${searchOf({ next })}`)
}

/** A full page load, so that nothing read by one person is left for the next. */
export function reloadAt(path: string): void {
  sessionStorage.removeItem(VIEWED_ROLE_KEY)
  location.replace(path)
}

/** The cookie only stops pages from leading to the sign-in page. It grants nothing. */
export function enterAsGuest(path: string): Promise<void> {
  setCookie('fieldbook-guest', '1')
  return endSession().then(() => reloadAt(path))
}

async function endSession(): Promise<void> {
  await api('/_/auth/sign-out', { method: 'POST' })
}

export async function signOut(): Promise<void> {
  await endSession()
  reloadAt(urls.login())
}
