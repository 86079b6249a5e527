/** Where to go after signing in: the given path if it stays in the console, and otherwise the home page. */
export function returnPath(next: string | null | undefined, basePath: string): string {
  const site = 'http://site.invalid'
  const home = basePath || '/'
  if (!next?.startsWith('/') || !URL.canParse(next, site)) return home
  const { origin, pathname, search, hash } = new URL(next, site)
  // `/.//elsewhere` has this origin, and yet its path would be read as another host.
  const staysInside =
    origin === site && !pathname.startsWith('//') && `${pathname}/`.startsWith(`${basePath}/`)
  return staysInside ? pathname + search + hash : home
}
