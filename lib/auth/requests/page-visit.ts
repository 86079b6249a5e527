/** Under `fieldbook serve`, a page's nonce may have been sent before Next.js sees the request. */
export const NONCE_HEADER = 'x-fieldbook-nonce'

/** Tells the pages that there is an `auth.identify`, whose cookies they would not know. */
export const HOST_SIGN_IN_HEADER = 'x-fieldbook-host-sign-in'

/** A move within the console opens none, so that an expired session is renewed in place. */
export function opensPage({ headers }: Request): boolean {
  return !headers.get('sec-fetch-dest')?.includes('empty')
}

export function newNonce(): string {
  return btoa(crypto.randomUUID())
}

/** Only saves a detour. A page gets all its data from the API, which decides who is let in. */
export function mayBeSignedIn(header: (name: string) => string | null | undefined): boolean {
  if (header('authorization') || header('x-jsonotron-rolenames') || header(HOST_SIGN_IN_HEADER)) return true
  return /fieldbook-(guest|\w+\.session_token)=/.test(header('cookie') ?? '')
}
