import type { Db } from 'mongodb'
import { RateLimiterMongo, RateLimiterRes } from 'rate-limiter-flexible'
import { Refusal } from '../../errors.ts'
import { networkOf } from './address.ts'
import type { AuthConfig } from '../options.ts'
import { digestOf } from '../tokens.ts'

export const attemptCollection = 'fieldbook_sign_in_attempts'

/** Counts failed sign-ins in MongoDB, so that every instance shares the count. */
export class SignInLimiter {
  readonly #byAccount: RateLimiterMongo
  readonly #byAddress: RateLimiterMongo
  readonly #byFactor: RateLimiterMongo[]

  constructor(db: Db, { perAccount, perAddress, minutes }: AuthConfig['failedSignIns']) {
    const shared = {
      storeClient: db,
      tableName: attemptCollection,
      duration: minutes * 60,
      disableIndexesCreation: true,
    }
    this.#byAccount = new RateLimiterMongo({ ...shared, keyPrefix: 'account', points: perAccount })
    this.#byAddress = new RateLimiterMongo({ ...shared, keyPrefix: 'address', points: perAddress })
    this.#byFactor = [
      new RateLimiterMongo({ ...shared, keyPrefix: 'code', points: perAccount }),
      // Six digits would not stand months of guessing at the pace that is allowed for passwords.
      new RateLimiterMongo({ ...shared, keyPrefix: 'code-day', points: 3 * perAccount, duration: 86_400 }),
    ]
  }

  createIndexes(): Promise<void> {
    return this.#byAccount.createIndexes()
  }

  /** The attempt is counted first and given back on success, so guesses sent at once cannot outrun the count. */
  async attempt<T>(email: string, address: string | undefined, check: () => Promise<T>): Promise<T> {
    const network = address ? networkOf(address) : 'unknown'
    await consume(this.#byAddress, network, 'from this address', 'perAddress')
    await consume(this.#byAccount, digestOf(email), 'to this account', 'perAccount')
    const result = await check()
    await Promise.all([this.#byAddress.reward(network), this.forgive(email)])
    return result
  }

  /** Only time, or a new factor, clears this count. A right code gives back its own attempt alone. */
  async attemptCode(factorId: string, check: () => Promise<void>): Promise<void> {
    for (const limiter of this.#byFactor) await consume(limiter, factorId, 'with a code', 'perAccount')
    await check()
    await Promise.all(this.#byFactor.map((limiter) => limiter.reward(factorId)))
  }

  async forgive(email: string): Promise<void> {
    await this.#byAccount.delete(digestOf(email))
  }
}

export class TooManyAttempts extends Refusal {
  readonly retryAfterSeconds: number

  constructor(where: string, limit: string, waitMs: number) {
    const minutes = Math.max(1, Math.ceil(waitMs / 60_000))
    const wait =
      minutes === 1 ? 'a minute' : minutes > 120 ? `${Math.ceil(minutes / 60)} hours` : `${minutes} minutes`
    super(
      'rate_limited',
      `Too many failed sign-ins ${where} (auth.failedSignIns.${limit}). Try again in ${wait}.`,
    )
    this.retryAfterSeconds = Math.ceil(waitMs / 1000)
  }
}

async function consume(limiter: RateLimiterMongo, key: string, where: string, limit: string): Promise<void> {
  try {
    await limiter.consume(key)
  } catch (outcome) {
    throw outcome instanceof RateLimiterRes
      ? new TooManyAttempts(where, limit, outcome.msBeforeNext)
      : outcome
  }
}
