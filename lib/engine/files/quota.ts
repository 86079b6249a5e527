import { uploadsOf } from '../../../models/upload.ts'
import { Refusal } from '../../errors.ts'
import type { Call } from '../call.ts'

const DAY_MS = 24 * 60 * 60 * 1000
/** What a smaller file counts as, so that the number of files has an end too. */
const LEAST_BYTES = 100_000

/** Only what is there already counts, so that one file may be as large as its field allows. */
export async function requireRoom({ runtime, caller }: Call): Promise<void> {
  const most = runtime.limits.unsavedBytes
  const since = new Date(Date.now() - DAY_MS)
  const held = await uploadsOf(runtime.store.state)
    .aggregate<{ bytes: number }>([
      { $match: { ownerId: caller.id, isSaved: null, usedAt: { $gt: since } } },
      { $group: { _id: null, bytes: { $sum: { $max: ['$size', LEAST_BYTES] } } } },
    ])
    .next()
  if ((held?.bytes ?? 0) >= most)
    throw new Refusal(
      'rate_limited',
      `Your uploads of the last 24 hours that are not saved have reached ${most.toLocaleString('en')} bytes (limits.unsavedBytes). Save some, or try again later.`,
    )
}
