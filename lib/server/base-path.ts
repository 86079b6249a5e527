/** A path with its query, less the base path. Undefined for one that lies elsewhere. */
export function withinBasePath(target: string, basePath: string): string | undefined {
  if (!target.startsWith(basePath)) return undefined
  const rest = target.slice(basePath.length)
  return rest.startsWith('/') ? rest : /^(\?|$)/.test(rest) ? `/${rest}` : undefined
}

/** The path and query of a request, without the cost of parsing its URL. */
export function targetOf({ url }: Request): string {
  return url.slice(url.indexOf('/', url.indexOf('//') + 2))
}
