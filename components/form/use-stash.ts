import { useEffect, useEffectEvent, useState } from 'react'
import { useDebounce } from '@/lib/client/browser/debounce'
import { useWindowEvent } from '@/lib/client/browser/window-event'
import { useManifest } from '@/lib/client/data/manifest'
import { storageKey } from '@/lib/client/urls'
import type { JsonObject, PatchStep } from '@/lib/protocol/json'
import type { Shape } from '@/lib/protocol/shape'
import { patchBetween } from './patch'
import { pruned } from './pruned'

/** Unsaved work: the values that it started from, and what was done to them. */
export interface Stashed {
  start: JsonObject
  etag?: string
  steps: PatchStep[]
}

export interface Stash {
  /** What an earlier visit left, until it is taken up or let go. */
  found?: Stashed
  forget(): void
}

function read(key: string): Stashed | undefined {
  try {
    return JSON.parse(sessionStorage.getItem(key) ?? 'null') ?? undefined
  } catch {
    return undefined
  }
}

function write(key: string, stashed: Stashed): void {
  sessionStorage.removeItem(key)
  try {
    if (stashed.steps.length > 0) sessionStorage.setItem(key, JSON.stringify(stashed))
  } catch {
    // Too large to keep. Leaving the page still warns.
  }
}

interface Work extends Omit<Stashed, 'steps'> {
  values: JsonObject
  isDirty: boolean
}

/** Keeps unsaved work, without its secrets, through a reload or a sign-in, until the tab is closed. */
export function useStash(place: string, shape: Shape, { start, etag, values, isDirty }: Work): Stash {
  const key = storageKey(`draft ${useManifest().caller.id} ${place}`)
  const [found, setFound] = useState(() => read(key))
  if (found && isDirty) setFound(undefined)
  const pause = useDebounce()
  const keep = useEffectEvent(() => {
    const withoutSecrets = (): JsonObject => pruned(shape, values, (member) => !member?.field?.secret)
    if (!found) pause.soon(() => write(key, { start, etag, steps: patchBetween(start, withoutSecrets()) }))
  })
  const flush = useEffectEvent(() => pause.flush())

  useEffect(() => keep(), [values])
  useEffect(() => () => flush(), [])
  useWindowEvent('pagehide', pause.flush)

  return {
    found,
    forget() {
      pause.cancel()
      sessionStorage.removeItem(key)
      setFound(undefined)
    },
  }
}
