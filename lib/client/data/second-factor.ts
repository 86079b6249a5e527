import { useQuery, type UseQueryResult } from '@tanstack/react-query'
import type { AuthenticatorKey, RecoveryCodes } from '../../protocol/accounts.ts'
import { api, apiItem } from '../requests/api.ts'

const path = '/_/auth/second-factor'
const method = 'POST'

export function askForKey(password?: string): Promise<AuthenticatorKey> {
  return apiItem<AuthenticatorKey>(`${path}/key`, { method, body: { password } })
}

/** For someone who has just signed in, and must enrol. */
export function useOfferedKey(): UseQueryResult<AuthenticatorKey> {
  return useQuery({ queryKey: ['offeredKey'], queryFn: () => askForKey(), staleTime: 'static', gcTime: 0 })
}

/** These two answer with the recovery codes. */
export async function turnOnSecondFactor(code: string): Promise<string[]> {
  return (await apiItem<RecoveryCodes>(`${path}/on`, { method, body: { code } })).recoveryCodes
}

export async function renewRecoveryCodes(password: string): Promise<string[]> {
  return (await apiItem<RecoveryCodes>(`${path}/recovery-codes`, { method, body: { password } }))
    .recoveryCodes
}

export async function turnOffSecondFactor(password: string): Promise<void> {
  await api(`${path}/off`, { method, body: { password } })
}
