/** `auth.signInUrl` with the page to come back to: as a path on the page's own origin, and in full on another. */
export function hostSignInUrl(signInUrl: string, origin: string, page: string): string {
  const isPath = signInUrl.startsWith('/')
  const url = new URL(signInUrl, 'http://site.invalid')
  url.searchParams.set('next', isPath || url.origin === origin ? page : origin + page)
  return isPath ? url.href.slice(url.origin.length) : url.href
}
