import { type QueryValues, searchOf } from './api.ts'

const segment = encodeURIComponent

/** The console's pages. */
export const urls = {
  collection: (name: string, query?: QueryValues): string =>
    `/collections/${segment(name)}${searchOf(query)}`,
  newDocument: (name: string, query?: QueryValues): string =>
    `/collections/${segment(name)}/new${searchOf(query)}`,
  document: (name: string, key: string): string => `/collections/${segment(name)}/doc/${segment(key)}`,
  collectionDocs: (name: string): string => `/docs/collections/${segment(name)}`,
  typeDocs: (name: string): string => `/docs/types/${segment(name)}`,
}

/** The path of a collection, or of one of its documents, under `/api`. */
export function apiPath(name: string, key?: string): string {
  return key === undefined ? `/${segment(name)}` : `/${segment(name)}/${segment(key)}`
}
