import { Refusal } from '../../errors.ts'
import type { RouteRequest } from '../../collections/middleware.ts'
import type { Trail } from './joins/follow.ts'

/** Which documents, in what order. Everything in it is still as the caller sent it. */
export interface ReadQuery {
  where?: unknown
  q?: string
  search?: string
  /** A declared filter's name, or a saved filter's name or id. */
  filter?: string
  params?: unknown
  /** Documents' keys, as in URLs. */
  ids?: string[]
  sort?: string
  /** Where neither `sort` nor the filter gives an order, the console's is taken. */
  firstOrder?: boolean
  select?: unknown
  /** Further fields that the caller is about to be told of, and so must be able to see. */
  uses?: string[]
  /** Present where another query has reached this collection through a reference. */
  trail?: Trail
}

export interface ListQuery extends ReadQuery {
  /** A language tag, for the order of text. */
  locale?: string
  page?: number
  limit?: number
  cursor?: string
  count?: boolean
  populate?: string[]
  display?: boolean
  /** Large values are cut short or left out, as `_display` then says. It is for tables. */
  brief?: boolean
  /** `_display` says which operations apply. */
  operations?: boolean
}

export function parseJsonParameter(name: string, text: string): unknown {
  try {
    return JSON.parse(text)
  } catch {
    throw new Refusal('bad_query', `Query \`${name}\` is not valid JSON.`)
  }
}

/** The query as a `preHandler` expects to find it: text, as in the URL. */
export function asUrlQuery({
  ids: _ids,
  uses: _uses,
  trail: _trail,
  ...query
}: ListQuery): RouteRequest['query'] {
  const sent = Object.entries(query).filter(([, value]) => value !== undefined)
  return Object.fromEntries(
    sent.map(([name, value]) => [name, typeof value === 'string' ? value : JSON.stringify(value)]),
  )
}

/** The query once a `preHandler` has had its say on the documents, their order and their fields. */
export function withUrlQuery(query: ReadQuery, changed: Record<string, unknown>): ReadQuery {
  const json = (name: string): unknown => {
    const value = changed[name]
    return (
      parseJsonParameter(name, typeof value === 'string' ? value : (JSON.stringify(value) ?? 'null')) ??
      undefined
    )
  }
  return { ...query, where: json('where'), select: json('select'), sort: changed.sort?.toString() }
}
