import { RateLimiterMongo, RateLimiterRes } from 'rate-limiter-flexible'
import { backingOf } from '../../access/people.ts'
import { Refusal } from '../../errors.ts'
import type { Call } from '../call.ts'

export class TooManyReveals extends Refusal {
  readonly retryAfterSeconds: number

  constructor(limit: number, waitMs: number) {
    const minutes = Math.max(1, Math.ceil(waitMs / 60_000))
    const wait = minutes === 1 ? 'a minute' : `${minutes} minutes`
    super(
      'rate_limited',
      `You may reveal ${limit} values in an hour (limits.revealsPerHour). Try again in ${wait}.`,
    )
    this.retryAfterSeconds = Math.ceil(waitMs / 1000)
  }
}

/** Counts in MongoDB, so that every instance shares the count. An API key counts for its maker too. */
export async function countReveal({ runtime: { store, limits }, caller }: Call): Promise<void> {
  const limiter = new RateLimiterMongo({
    storeClient: store.state.db,
    tableName: 'fieldbook_reveal_counts',
    points: limits.revealsPerHour,
    duration: 3600,
    disableIndexesCreation: true,
  })
  // Here and not at start, since most databases never see a reveal.
  await limiter.createIndexes()
  const { people, isVouchedFor } = backingOf(caller)
  try {
    for (const person of isVouchedFor ? [caller.id] : people) await limiter.consume(person)
  } catch (outcome) {
    throw outcome instanceof RateLimiterRes
      ? new TooManyReveals(limits.revealsPerHour, outcome.msBeforeNext)
      : outcome
  }
}
