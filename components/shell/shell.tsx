'use client'

import { useQueryClient } from '@tanstack/react-query'
import { type ReactNode, useEffect, useState, useSyncExternalStore } from 'react'
import { ErrorState } from '@/components/ui/states'
import { ApiError, writeOnlyAs } from '@/lib/client/requests/api'
import { type PreloadedReplies, takePreloadedReplies } from '@/lib/client/requests/preloaded-replies'
import { ManifestContext, useManifestQuery } from '@/lib/client/data/manifest'
import { usePreferencesQuery } from '@/lib/client/data/preferences'
import { viewedRole } from '@/lib/client/requests/viewed-role'
import { urls } from '@/lib/client/urls'
import { Frame } from './frame'
import { StaticPreview } from './static-preview'
import { ViewedRoleBanner } from './viewed-role-banner'

const neverChanges = () => (): void => {}

/** Everything around a page of the console. Pages render once the manifest and the preferences are here. */
export function Shell({
  preloaded,
  children,
}: {
  preloaded?: PreloadedReplies
  children: ReactNode
}): ReactNode {
  const client = useQueryClient()
  // The server knows nothing of a role that this tab is viewing as.
  useState(() => preloaded && !viewedRole() && takePreloadedReplies(client, preloaded))
  const isLive = useSyncExternalStore(
    neverChanges,
    () => true,
    () => false,
  )
  const { data: manifest, error, refetch } = useManifestQuery()
  const preferences = usePreferencesQuery()
  const signedOut = !manifest && error instanceof ApiError && error.status === 401

  useEffect(() => {
    if (signedOut) location.replace(urls.login({ next: location.pathname + location.search }))
  }, [signedOut])

  const personId = manifest?.caller.kind === 'user' ? manifest.caller.id : undefined
  useEffect(() => writeOnlyAs(personId), [personId])

  if (preloaded && !isLive) return <StaticPreview preloaded={preloaded} />
  if (isLive && manifest && preferences.isFetched) {
    return (
      <ManifestContext value={manifest}>
        <Frame>{children}</Frame>
      </ManifestContext>
    )
  }
  return (
    <div className="flex h-dvh">
      {(!error || signedOut) && <div className="w-60 shrink-0 border-r bg-canvas max-md:hidden" />}
      <main aria-busy={!error} className="flex-1">
        {/* Text, so that the font is fetched beside the code. */}
        {!error && <p className="sr-only">Loading</p>}
        {error && !signedOut && (
          <>
            <ViewedRoleBanner />
            <ErrorState error={error} onRetry={refetch} isWholePage />
          </>
        )}
      </main>
    </div>
  )
}
