/**
 * The request for a table's rows, from the query string of its page. Values pass as they are, so the server
 * refuses a malformed filter and nothing widens it.
 */
export function rowsSearch(pageSearch: string, locale?: string): string {
  const given = new URLSearchParams(pageSearch)
  const sent = new URLSearchParams('limit=50&count=false&display=true&brief=true&firstOrder=true')
  for (const name of ['where', 'q', 'search', 'filter', 'params', 'sort', 'limit', 'cursor', 'page']) {
    const value = given.get(name)
    if (value) sent.set(name, value)
  }
  if (locale) sent.set('locale', locale)
  return `?${sent}`
}

/** The part of a reader's language tag that decides the order of text. Browsers also send such things as `*`. */
export function sortLocale(language: string | undefined): string {
  return /^[a-z]{2,3}(-[a-z]{4})?(-[a-z]{2})?\b/i.exec(language ?? '')?.[0] ?? 'en'
}
