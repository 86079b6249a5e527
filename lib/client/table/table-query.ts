import type { JsonObject } from '../../protocol/json.ts'

/** Which documents a table is about, under the names that the API uses. */
export type FilterParams = {
  where?: JsonObject
  /** Literal text. */
  q?: string
  search?: string
  /** A declared or saved filter. */
  filter?: string
  params?: JsonObject
}

/** The documents of a table, in its order and with its columns. */
export type TableQuery = FilterParams & {
  sort?: string
  /** Dotted paths. */
  columns: string[]
}

/** Chosen rows by their keys, or every document that matches. `count` is exact. */
export type Selection = { count: number } & ({ keys: string[] } | { matching: FilterParams })
