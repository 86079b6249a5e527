import { storageKey } from '../urls.ts'

/** The rows from which a document was opened: the query string of their page, and their keys as last seen. */
export interface Trail {
  search: string
  keys: string[]
}

/** It is kept for the tab, so that it survives a reload. */
export function leaveTrail(name: string, trail: Trail): void {
  try {
    sessionStorage.setItem(storageKey(`trail.${name}`), JSON.stringify(trail))
  } catch {
    // Without storage, a document has no next and previous.
  }
}

export function trailTo(name: string, key: string): Trail | undefined {
  try {
    const trail: Trail | null = JSON.parse(sessionStorage.getItem(storageKey(`trail.${name}`)) ?? 'null')
    return trail?.keys.includes(key) ? trail : undefined
  } catch {
    return undefined
  }
}
