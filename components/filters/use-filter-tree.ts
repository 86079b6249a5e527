import { useMemo } from 'react'
import { useManifest } from '@/lib/client/data/manifest'
import type { JsonObject } from '@/lib/protocol/json'
import type { CollectionManifest } from '@/lib/protocol/manifest'
import type { SavedFilter } from '@/lib/protocol/saved-filter'
import { type FilterScope, scopeOf } from './filter-scope'
import { type Group, treeOf } from './filter-tree'

export function useFilterScope(collection: CollectionManifest): FilterScope {
  const { collections } = useManifest()
  return useMemo(() => scopeOf(collection, collections), [collection, collections])
}

export function useFilterTree(collection: CollectionManifest, where: JsonObject | undefined): Group {
  const scope = useFilterScope(collection)
  return useMemo(() => treeOf(where ?? {}, scope), [where, scope])
}

/** The conditions that decide how a saved filter's parameters are asked for, unless it declares their types. */
export function useSavedTree({
  collection,
  activeFilter: { saved },
}: {
  collection: CollectionManifest
  activeFilter: { saved?: SavedFilter }
}): Group {
  const declaresTypes = Object.values(saved?.parameters ?? {}).some(({ type }) => type)
  return useFilterTree(collection, declaresTypes ? undefined : saved?.where)
}
