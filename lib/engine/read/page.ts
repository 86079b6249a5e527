import { Refusal } from '../../fields/refusal.ts'
import type { StoredDocument } from '../../fields/stored.ts'
import type { IndexSummary } from '../../protocol/manifest.ts'
import { withIds } from '../../query/conditions.ts'
import type { Position } from '../../query/cursor.ts'
import { sortValuesOf } from '../../query/keyset.ts'
import { reversed, type SortKey } from '../../query/sort.ts'
import type { Call } from '../call.ts'
import { indexesOf } from '../store.ts'
import { Pager, type Support } from './pager.ts'
import type { ReadPlan } from './plan.ts'

/** Up to `limit` documents from a position, in the order of reading. */
export async function readPage(
  call: Call,
  plan: ReadPlan,
  position: Position,
  limit: number,
): Promise<StoredDocument[]> {
  const sort = position.backwards ? reversed(plan.sort) : plan.sort
  const isPlain = sort.length === 1 || sort.some((key) => key.mayBeList)
  const indexes = isPlain ? [] : await indexesOf(call.runtime.store, plan.collection)
  const support = isPlain ? 'whole' : supportOf(indexes, sort)
  const pager = new Pager(
    call,
    plan,
    support,
    indexes.some(({ collated }) => collated),
  )
  const { skip = 0, afterId, amongTies = false } = position
  if (skip > 0 && support !== 'withoutId') return pager.find({}, sort, limit, skip)

  let { after } = position
  if (skip > 0 || afterId !== undefined) {
    const [before] =
      skip > 0 ? await pager.documentAt(skip - 1, sort) : await pager.find(withIds([afterId]), sort, 1)
    if (!before && skip > 0) return []
    if (!before) throw new Refusal('bad_query', 'The document that this cursor follows is gone. Start again.')
    after = sortValuesOf(before, sort)
  }
  return after ? pager.after(after, sort, limit, amongTies) : pager.ordered({}, sort, limit)
}

function supportOf(indexes: IndexSummary[], sort: SortKey[]): Support {
  const serves = (keys: SortKey[]): boolean =>
    indexes.some((index) => {
      const entries = Object.entries(index.keys)
      const run = entries.slice(
        Math.max(
          0,
          entries.findIndex(([path]) => path === keys[0]?.path),
        ),
      )
      const flip = Number(run[0]?.[1]) * (keys[0]?.direction ?? 1)
      return keys.every(
        ({ path, direction }, place) => run[place]?.[0] === path && run[place][1] === direction * flip,
      )
    })
  return serves(sort) ? 'whole' : serves(sort.slice(0, -1)) ? 'withoutId' : 'none'
}
