import { keepPreviousData, useQuery, type UseQueryOptions, type UseQueryResult } from '@tanstack/react-query'
import type { Json, JsonObject } from '../../protocol/json.ts'
import type { Display, DocumentLink, ListReply } from '../../protocol/replies.ts'
import { api, ApiError } from '../requests/api.ts'
import { queryKeys } from '../requests/query.ts'
import { apiPath, type QueryValues } from '../urls.ts'

export const CANDIDATES_SHOWN = 20
const TYPING_PAUSE_MS = 150

/** A document that a reference may point to. */
export interface Candidate extends DocumentLink {
  item: JsonObject
  references: Display['references']
}

/** Never counts, so the time it takes does not grow with the collection. */
export async function findLinks(
  collections: string[],
  query: QueryValues,
  signal: AbortSignal,
): Promise<Candidate[]> {
  const lists = collections.map(async (collection) => {
    const reply = await api<ListReply>(apiPath(collection), {
      query: { ...query, limit: CANDIDATES_SHOWN, count: false, display: true },
      signal,
    })
    return (reply._display ?? []).map(({ key, label, references }, index) => ({
      collection,
      key,
      label,
      references,
      item: reply._items[index] ?? {},
    }))
  })
  return (await Promise.all(lists)).flat()
}

/** The first documents that match a search. Null asks for nothing. */
export function useCandidates(
  collections: string[],
  search: string | null,
  where?: JsonObject,
): UseQueryResult<Candidate[]> {
  return useQuery({
    queryKey: queryKeys.collection(collections.join(), 'candidates', search, where),
    enabled: search !== null,
    placeholderData: keepPreviousData,
    async queryFn({ signal }) {
      // The next key aborts the signal, so only a pause in typing reaches the server.
      if (search) await new Promise((resolve) => setTimeout(resolve, TYPING_PAUSE_MS))
      return findLinks(collections, { search: search?.trim(), where }, signal)
    },
  })
}

/** The document whose field has this value, or null when there is none. Undefined asks for nothing. */
export function referencedQuery(
  collections: string[],
  field: string,
  id: Json | undefined,
): UseQueryOptions<Candidate | null> {
  return {
    queryKey: queryKeys.collection(collections.join(), 'referenced', field, id),
    enabled: id !== undefined,
    async queryFn({ signal }) {
      const found = await findLinks(collections, { where: { [field]: { $eq: id } } }, signal).catch(
        (error: unknown) => {
          if (error instanceof ApiError && error.code === 'bad_query') return []
          throw error
        },
      )
      return found[0] ?? null
    },
  }
}
