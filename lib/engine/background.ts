import { setImmediate as nextTurn } from 'node:timers/promises'
import type { Logger } from 'pino'
import { messageOf } from '../errors.ts'

const CLOSING_WAITS_MS = 5000

/** Work that no request waits for, and whose failure only the log hears of. */
export class Background {
  private readonly log: Logger
  private readonly stopping = new AbortController()
  /** Only counted, so that work which hangs can be collected. */
  private underWay = 0
  private onIdle: (() => void) | undefined
  private closing: Promise<void> | undefined

  constructor(log: Logger) {
    this.log = log
  }

  /** Aborts when closing has waited long enough. */
  get signal(): AbortSignal {
    return this.stopping.signal
  }

  /** It never rejects, and gives nothing if the work has failed. */
  async run<Result>(name: string, work: () => Result): Promise<Awaited<Result> | undefined> {
    this.underWay++
    try {
      await nextTurn()
      return await work()
    } catch (error) {
      this.log.error({ error: messageOf(error) }, `${name} failed`)
      return undefined
    } finally {
      if (--this.underWay === 0) this.onIdle?.()
    }
  }

  close(): Promise<void> {
    return (this.closing ??= this.finish())
  }

  private async finish(): Promise<void> {
    if (this.underWay > 0)
      await new Promise<void>((resolve) => {
        const timer = setTimeout(resolve, CLOSING_WAITS_MS)
        this.onIdle = () => (clearTimeout(timer), resolve())
      })
    if (this.underWay > 0) this.log.warn({ count: this.underWay }, 'Closed with events or mail under way')
    this.stopping.abort()
  }
}
