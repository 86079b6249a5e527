import { type QueryClient, useQuery, type UseQueryResult } from '@tanstack/react-query'
import { createContext, use } from 'react'
import type { CollectionManifest, Manifest } from '../../protocol/manifest.ts'
import { prepareShape } from '../console-shape.ts'
import { announceSignedOut, api } from '../requests/api.ts'
import { queryKeys } from '../requests/query.ts'

export const ManifestContext = createContext<Manifest | null>(null)

export function manifestIn(manifest: Manifest): Manifest {
  for (const {
    name,
    shape,
    constructorParameters,
    operations,
    filters,
    revealable = [],
  } of manifest.collections) {
    prepareShape(shape, name)
    if (constructorParameters) prepareShape(constructorParameters)
    for (const field of revealable) prepareShape(field.shape)
    for (const action of [...operations, ...filters]) prepareShape(action.parameters)
  }
  return manifest
}

/** A page stays with the person who opened it: what they typed must not be kept as the next one's. */
async function readManifest(client: QueryClient): Promise<Manifest> {
  const manifest = await api<Manifest>('/_/manifest')
  const opener = client.getQueryData<Manifest>(queryKeys.manifest)?.caller
  if (opener?.kind !== 'user' || opener.id === manifest.caller.id) return manifestIn(manifest)
  announceSignedOut()
  throw new Error('Your session has ended.')
}

export function useManifestQuery(): UseQueryResult<Manifest> {
  return useQuery({
    queryKey: queryKeys.manifest,
    queryFn: ({ client }) => readManifest(client),
    staleTime: 60_000,
  })
}

/** The shell renders a page only once the manifest is here. */
export function useManifest(): Manifest {
  const manifest = use(ManifestContext)
  if (!manifest) throw new Error('useManifest needs the console shell around it.')
  return manifest
}

/** Absent when there is no such collection, or the caller may not know of it. */
export function useCollection(name: string): CollectionManifest | undefined {
  return useManifest().collections.find((collection) => collection.name === name)
}

/** Whether the caller can keep filters and dashboards. */
export function canKeep({ readOnly, caller }: Manifest): boolean {
  return !readOnly && caller.kind !== 'public'
}
