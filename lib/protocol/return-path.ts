/** Where to go after signing in: the given path if it stays on this site, and otherwise the home page. */
export function returnPath(next: string | null | undefined): string {
  const site = 'http://site.invalid'
  if (!next?.startsWith('/') || !URL.canParse(next, site)) return '/'
  const { origin, pathname, search, hash } = new URL(next, site)
  // `/.//elsewhere` has this origin, and yet its path would be read as another host.
  return origin === site && !pathname.startsWith('//') ? pathname + search + hash : '/'
}
