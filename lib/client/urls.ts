import type { FileRule } from '../protocol/files.ts'
import { segmentOf } from '../protocol/segment.ts'

/**
 * '' or a path such as '/back/office'. One build serves any, so the pages' thread is told it, and the browser
 * reads it from where its scripts are: even Next.js's own error page has those.
 */
export const basePath: string =
  (typeof window === 'undefined'
    ? process.env.FIELDBOOK_PAGES_BASE_PATH
    : document.querySelector('script[src*="/_next/"]')?.getAttribute('src')?.split('/_next/')[0]) ?? ''

/** Objects are sent as JSON; `undefined` and empty text are left out. */
export type QueryValues = Record<string, string | number | boolean | object | undefined>

export function searchOf(query: QueryValues = {}): string {
  const search = new URLSearchParams()
  for (const [name, value] of Object.entries(query)) {
    if (value === undefined || value === '') continue
    search.set(name, typeof value === 'object' ? JSON.stringify(value) : String(value))
  }
  return search.size > 0 ? `?${search}` : ''
}

/** Next.js answers a path that ends in `.rsc` with its own data in place of the page. */
const segment = (text: string): string => encodeURIComponent(text).replace(/\.rsc$/, '%2Ersc')

/** Every address that the console links to or asks for. */
export const urls = {
  home: basePath || '/',
  icon: `${basePath}/icon.svg`,
  login: (query?: QueryValues): string => `${basePath}/login${searchOf(query)}`,
  activity: (query?: QueryValues): string => `${basePath}/activity${searchOf(query)}`,
  trash: (query?: QueryValues): string => `${basePath}/activity/trash${searchOf(query)}`,
  accessLog: (query?: QueryValues): string => `${basePath}/activity/access${searchOf(query)}`,
  requests: (query?: QueryValues): string => `${basePath}/requests${searchOf(query)}`,
  request: (requestId: string): string => `${basePath}/requests/${segment(requestId)}`,
  docs: (query?: QueryValues): string => `${basePath}/docs${searchOf(query)}`,
  settings: `${basePath}/settings`,
  users: `${basePath}/settings/users`,
  apiKeys: `${basePath}/settings/keys`,
  api: (path: string): string => `${basePath}/api${path}`,
  file: (rule: FileRule, key: string | undefined, query: QueryValues): string =>
    urls.api(filePath(rule, key) + searchOf(query)),
  docType: (name: string): string => `${basePath}/data/${encodeURIComponent(name)}`,
  health: (name: string): string => `${basePath}/collections/${segment(name)}/health`,
  collection: (name: string, query?: QueryValues): string =>
    `${basePath}/collections/${segment(name)}${searchOf(query)}`,
  newDocument: (name: string, query?: QueryValues): string =>
    `${basePath}/collections/${segment(name)}/new${searchOf(query)}`,
  document: (name: string, key: string): string =>
    `${basePath}/collections/${segment(name)}/doc/${segment(key)}`,
  /** The writes of an import or a bulk change, or the effects of one write. */
  change: (changeId: string): string => urls.activity({ batch: changeId }),
  collectionDocs: (name: string): string => `${basePath}/docs/collections/${segment(name)}`,
  typeDocs: (name: string): string => `${basePath}/docs/types/${segment(name)}`,
}

/** Consoles on one origin share its storage. */
export const storageKey = (name: string): string => `fieldbook${basePath}.${name}`

/** The path of a collection, or of one of its documents, under `/api`. */
export function apiPath(name: string, key?: string): string {
  return key === undefined ? `/${segmentOf(name)}` : `/${segmentOf(name)}/${segment(key)}`
}

/** The path under `/api` of a field's files: those of one document, or those that the caller may put there. */
export function filePath({ collection, path }: FileRule, key?: string): string {
  const start = key === undefined ? `/_/files${apiPath(collection)}` : `${apiPath(collection, key)}/files`
  return `${start}/${segment(path)}`
}
