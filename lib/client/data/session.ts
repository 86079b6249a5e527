import { useQuery, type UseQueryResult } from '@tanstack/react-query'
import type { SecondStep, SignInOptions } from '../../protocol/accounts.ts'
import type { Caller, Manifest } from '../../protocol/manifest.ts'
import { api, ApiError, apiItem } from '../requests/api.ts'
import { setCookie } from '../browser/cookie.ts'
import { VIEWED_ROLE_KEY } from '../requests/viewed-role.ts'
import { searchOf, urls } from '../urls.ts'

type SignInMethod = 'sign-in' | 'demo' | 'set-up' | 'password' | 'second-factor'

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

/** Answers with what the new session still lacks. */
export async function signIn(way: SignInMethod, body: object): Promise<SecondStep | undefined> {
  return (await api<{ secondStep?: SecondStep }>(`/_/auth/${way}`, { method: 'POST', body })).secondStep
}

export async function askForReset(body: { email: string }): Promise<void> {
  await api('/_/auth/forgot', { method: 'POST', body })
}

/** Whom the server takes this browser for just now. A guest is nobody. */
export async function signedInCaller(): Promise<Caller | null> {
  try {
    const { caller } = await api<Manifest>('/_/manifest', { asSelf: true })
    return caller.kind === 'public' ? null : caller
  } catch (error) {
    if (error instanceof ApiError && error.status === 401) return null
    throw error
  }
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
export function enterPages(path: string): void {
  setCookie('fieldbook-guest', '1')
  reloadAt(path)
}

export async function enterAsGuest(path: string): Promise<void> {
  await endSession()
  enterPages(path)
}

async function endSession(): Promise<void> {
  await api('/_/auth/sign-out', { method: 'POST' })
}

export async function signOut(): Promise<void> {
  await endSession()
  reloadAt(urls.login())
}
