import { LRUCache } from 'lru-cache'
import type { SecondStep } from '../../protocol/accounts.ts'
import type { Caller } from '../../protocol/manifest.ts'

/** What a credential stands for. */
export interface Identity {
  caller: Caller
  /** In milliseconds since the epoch. */
  expiresAt: number
  sessionId?: string
  /** While there is one, the session is no caller. */
  secondStep?: SecondStep
}

type Lookup = Promise<Identity | undefined>

/** How long another instance may take to notice a revocation. */
const rememberedMs = 3000

/** Remembers credentials for a moment, because looking one up costs more than most requests do. */
export class CallerCache {
  // The lookup is kept, not its result: simultaneous requests share it, and its age counts from its start.
  readonly #lookups = new LRUCache<string, Lookup>({ max: 5000, ttl: rememberedMs, ttlResolution: 0 })

  get(credential: string, lookUp: () => Lookup): Lookup {
    const known = this.#lookups.get(credential)
    if (known) return known
    const lookup = lookUp()
    const forget = (): boolean => this.#lookups.delete(credential)
    this.#lookups.set(credential, lookup)
    lookup.then((identity) => identity ?? forget(), forget)
    return lookup
  }

  /** After a change to any account, so that this instance sees it at once. */
  clear(): void {
    this.#lookups.clear()
  }
}
