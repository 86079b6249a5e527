import type { Document } from 'mongodb'
import { z } from 'zod'
import type { JsonObject } from '../../protocol/json.ts'
import type { OutwardLink } from '../../protocol/replies.ts'
import type { UserFunction } from '../user-function.ts'

// The driver's open type, so that a config may read any field, or name a type of its own.
export type LinkMaker = UserFunction<[document: Document], string | URL | false | null | undefined>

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
