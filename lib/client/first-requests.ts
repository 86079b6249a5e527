import { VIEWED_ROLE_KEY } from './viewed-role.ts'

declare global {
  interface Window {
    fieldbookFirstRequests?: Map<string, Promise<Response | undefined>>
  }
}

/**
 * The request for a table's rows, from the query string of its page. Values pass as they are, so the server
 * refuses a malformed filter and nothing widens it. Written into the page as text: it must use no import.
 */
export function rowsSearch(pageSearch: string): string {
  const given = new URLSearchParams(pageSearch)
  const sent = new URLSearchParams('limit=50&count=false&display=true')
  for (const name of ['where', 'q', 'filter', 'params', 'sort', 'limit', 'cursor', 'page']) {
    const value = given.get(name)
    if (value) sent.set(name, value)
  }
  return `?${sent}`
}

/** Written into the page as text, like `rowsSearch`. */
function startRequests(searchForRows: typeof rowsSearch, roleKey: string): void {
  if (location.pathname.startsWith('/login') || sessionStorage.getItem(roleKey)) return
  const paths = ['/_/manifest', '/_/preferences', '/_/filters']
  const table = /^\/collections(\/[^/]+)$/.exec(location.pathname)?.[1]
  const given = new URLSearchParams(location.search)
  const mayAskFirst = given.has('filter') && !given.has('params')
  if (table && !mayAskFirst) paths.unshift(table + searchForRows(location.search))
  const requests = new Map(paths.map((path) => [path, fetch(`/api${path}`).catch(() => undefined)]))
  window.fieldbookFirstRequests = requests
  // A reply that no page has asked for by then would be stale.
  setTimeout(() => requests.clear(), 10_000)
  // The first date format loads the locale's data, which is better done while the page's code downloads.
  new Intl.DateTimeFormat(undefined, { month: 'short', timeZoneName: 'short' }).format()
}

/** Runs before the page's code has loaded, so that the data is there when the code is. */
export function firstRequestsScript(): string {
  return `(${startRequests})(${rowsSearch},${JSON.stringify(VIEWED_ROLE_KEY)})`
}

/** The collection whose rows were asked for by that script. */
export function firstTable(): string | undefined {
  const [path = ''] = window.fieldbookFirstRequests?.keys() ?? []
  const name = /^\/([^/]+)\?/.exec(path)?.[1]
  return name && decodeURIComponent(name)
}

/** The reply to a GET that the page started by itself. Each is handed out once. */
export function takeFirstRequest(path: string): Promise<Response | undefined> | undefined {
  const reply = window.fieldbookFirstRequests?.get(path)
  window.fieldbookFirstRequests?.delete(path)
  return reply
}
