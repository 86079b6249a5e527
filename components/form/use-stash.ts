import { useEffect, useState } from 'react'
import { useManifest } from '@/lib/client/manifest'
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
  try {
    if (stashed.steps.length > 0) sessionStorage.setItem(key, JSON.stringify(stashed))
    else sessionStorage.removeItem(key)
  } catch {
    // Too large to keep. An older draft in its place would mislead.
    sessionStorage.removeItem(key)
  }
}

/** Keeps unsaved work, without its secrets, through a reload or a sign-in, until the tab is closed. */
export function useStash(
  place: string,
  shape: Shape,
  { start, etag }: Omit<Stashed, 'steps'>,
  values: JsonObject,
): Stash {
  const key = `fieldbook.draft ${useManifest().caller.id} ${place}`
  const [found, setFound] = useState(() => read(key))
  const [forgotten, setForgotten] = useState<JsonObject>()

  useEffect(() => {
    if (values === forgotten) return
    const steps = patchBetween(
      start,
      pruned(shape, values, (member) => !member?.field?.secret),
    )
    if (!found || steps.length > 0) write(key, { start, etag, steps })
  }, [key, shape, start, etag, values, found, forgotten])

  return {
    found,
    forget() {
      sessionStorage.removeItem(key)
      setFound(undefined)
      setForgotten(values)
    },
  }
}
