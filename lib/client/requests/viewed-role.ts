import { storageKey } from '../urls.ts'

export const VIEWED_ROLE_KEY = storageKey('viewedRole')

/** The role that an admin is viewing the console as, in this tab alone. */
export function viewedRole(): string | undefined {
  return typeof window === 'undefined' ? undefined : (sessionStorage.getItem(VIEWED_ROLE_KEY) ?? undefined)
}

/** Reloads the page, so that nothing read with other permissions stays on it. */
export function viewAsRole(role: string | undefined): void {
  if (role) sessionStorage.setItem(VIEWED_ROLE_KEY, role)
  else sessionStorage.removeItem(VIEWED_ROLE_KEY)
  location.reload()
}
