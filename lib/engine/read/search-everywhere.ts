import { viewOfGrants } from '../../access/view.ts'
import type { Collection } from '../../collections/collection.ts'
import { Refusal } from '../../errors.ts'
import type { CollectionHits, DocumentLink } from '../../protocol/replies.ts'
import { fold } from '../../query/folding.ts'
import { wordsOf } from '../../query/search.ts'
import type { Call } from '../call.ts'
import { permit } from '../permit.ts'
import { runReadHook } from './items.ts'
import { planRead } from './plan.ts'
import { targetsMatching } from './targets.ts'
import { withTextIndex } from './text-index.ts'

const MOST_HITS = 3
/** The hits are the best of this many matches. */
const CANDIDATES = 12
const COLLECTIONS_AT_ONCE = 6
/** For one query or hook. */
const PATIENCE_MS = 2000

/** Tells of a few matches in each collection that the caller may list, as soon as that collection has answered. */
export async function searchEverywhere(
  call: Call,
  search: string,
  tell: (found: CollectionHits) => void,
  signal: AbortSignal,
): Promise<void> {
  const { limits, collections } = call.runtime
  const [queryMs, hookMs] = [Math.min(limits.queryMs, PATIENCE_MS), Math.min(limits.hookMs, PATIENCE_MS)]
  const hurried = { ...call, runtime: { ...call.runtime, limits: { ...limits, queryMs, hookMs } } }
  const until = Date.now() + limits.queryMs
  const waiting = collections.values()
  async function work(): Promise<void> {
    for (const collection of waiting) {
      if (signal.aborted) return
      const { name } = collection
      try {
        const hits = await hitsIn(hurried, collection, search, until)
        if (hits.length > 0) tell({ collection: name, hits })
      } catch (error) {
        if (
          error instanceof Refusal &&
          ['forbidden', 'unauthenticated', collection.policyRefusal].includes(error.code)
        )
          continue
        tell({ collection: name, hits: [], failed: true })
      }
    }
  }
  await Promise.all(Array.from({ length: COLLECTIONS_AT_ONCE }, work))
}

async function hitsIn(
  call: Call,
  collection: Collection,
  search: string,
  until: number,
): Promise<DocumentLink[]> {
  permit(call, collection, 'list')
  if (Date.now() > until) throw new Refusal('over_limit', 'The search has had its time.')
  const plan = await planRead(call, collection, { search })
  await runReadHook(call, plan)
  // A few hits will do, so they may be only those that a text index knows.
  const filter = await withTextIndex(
    call,
    collection,
    plan.grants.map((grant) => viewOfGrants(collection, [grant])),
    search,
    plan.filter,
  )
  const links: DocumentLink[] = []
  for await (const { link } of targetsMatching(call, { ...plan, filter }, {}, { limit: CANDIDATES }))
    links.push(link)
  const words = wordsOf(search).map(fold)
  const wordsIn = ({ label }: DocumentLink): number =>
    words.filter((word) => fold(label).includes(word)).length
  // Shards answer in any order, and the hits should not jump about.
  return links
    .toSorted((a, b) => wordsIn(b) - wordsIn(a) || a.key.localeCompare(b.key, 'en'))
    .slice(0, MOST_HITS)
}
