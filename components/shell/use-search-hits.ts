import { useEffect, useState } from 'react'
import { apiFetch } from '@/lib/client/requests/api'
import { linesOf } from '@/lib/client/requests/lines'
import type { CollectionHits } from '@/lib/protocol/replies'

const TYPING_PAUSE_MS = 200
const FEWEST_CHARACTERS = 2

/** What each collection has found so far, in the order of their answers. */
export function useSearchHits(search: string): CollectionHits[] {
  const [answered, setAnswered] = useState({ search, found: [] as CollectionHits[] })
  useEffect(() => {
    if (search.length < FEWEST_CHARACTERS) return undefined
    const request = new AbortController()
    async function ask(): Promise<void> {
      let found: CollectionHits[] = []
      const reply = await apiFetch('/_/search', { query: { search }, signal: request.signal })
      for await (const line of linesOf(reply))
        setAnswered({ search, found: (found = [...found, JSON.parse(line)]) })
    }
    // The palette still offers each collection's own search, which says what is wrong.
    const timer = setTimeout(() => ask().catch(() => undefined), TYPING_PAUSE_MS)
    return () => {
      clearTimeout(timer)
      request.abort()
    }
  }, [search])
  return answered.search === search ? answered.found : []
}
