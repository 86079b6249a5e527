import { z } from 'zod'
import type { JsonObject } from '../../protocol/json.ts'
import type { OutwardLink } from '../../protocol/replies.ts'

// Declared as a method, so that a config may give the document a narrower type.
export type LinkMaker = { call(document: JsonObject): string | URL | false | null | undefined }['call']

export const linksOption = z
  .record(
    z.string().min(1),
    z.custom<LinkMaker>((value) => typeof value === 'function', 'must be a function that gives a URL'),
  )
  .optional()

/** A document's text can become a link's start, where `javascript:` would run. */
const SAFE_START = /^(https?:\/\/|mailto:|tel:|\/(?![/\\\s]))/i

/** The links of a document as one caller sees it. One that needs a value which is missing there is left out. */
export function linksOf(
  makers: Record<string, LinkMaker>,
  item: JsonObject,
  onError: (title: string, error: unknown) => void,
): OutwardLink[] {
  return Object.entries(makers).flatMap(([title, make]) => {
    try {
      const url = String(make(structuredClone(item)) || '')
      return SAFE_START.test(url) && !/\bundefined\b/.test(url) ? { title, url } : []
    } catch (error) {
      onError(title, error)
      return []
    }
  })
}
