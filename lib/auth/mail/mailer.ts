import { RateLimiterMongo } from 'rate-limiter-flexible'
import type { Runtime } from '../../engine/call.ts'
import { messageOf } from '../../errors.ts'
import { attemptCollection } from '../requests/sign-in-limiter.ts'
import { digestOf } from '../tokens.ts'
import type { MailOptions } from './options.ts'
import { sendMail, type Message } from './smtp.ts'

/** Quotas are counted for so long from their first use. */
export const QUOTA_MINUTES = 30

/** Sends mail, and counts it in MongoDB, so that every instance shares the count. */
export class Mailer {
  readonly #runtime: Runtime
  readonly #options: MailOptions
  readonly #counts: RateLimiterMongo

  constructor(runtime: Runtime, options: MailOptions) {
    this.#runtime = runtime
    this.#options = options
    this.#counts = new RateLimiterMongo({
      storeClient: runtime.store.state.db,
      tableName: attemptCollection,
      keyPrefix: 'mail',
      points: 0,
      duration: QUOTA_MINUTES * 60,
      disableIndexesCreation: true,
    })
  }

  /** Whether the server took it. It is tried once. */
  async send(address: string, message: Message): Promise<boolean> {
    const { background, log } = this.#runtime
    try {
      await sendMail(this.#options, address, message, background.signal)
      return true
    } catch (error) {
      log.error({ to: address, error: messageOf(error) }, 'Mail was not sent')
      return false
    }
  }

  async used(quota: string): Promise<number> {
    return (await this.#counts.get(digestOf(quota)))?.consumedPoints ?? 0
  }

  async use(quota: string): Promise<{ used: number; msLeft: number }> {
    const { consumedPoints, msBeforeNext } = await this.#counts.penalty(digestOf(quota))
    return { used: consumedPoints, msLeft: msBeforeNext }
  }
}
