import { Refusal } from '../errors.ts'
import type { Call } from './call.ts'

/** A clock on the user's own code. It stops while the engine is at work. */
export class Deadline {
  hasPassed = false
  private readonly milliseconds: number
  private left: number
  private started = 0
  private pauses = 0
  private timer: NodeJS.Timeout | undefined
  private fail: ((refusal: Refusal) => void) | undefined

  constructor({ runtime }: Pick<Call, 'runtime'>) {
    this.left = this.milliseconds = runtime.limits.hookMs
  }

  /** Code that hangs cannot be stopped, but its request can be answered. */
  async run<Result>(code: () => Promise<Result>): Promise<Result> {
    try {
      return await new Promise<Result>((resolve, reject) => {
        this.fail = reject
        this.start()
        code().then(resolve, reject)
      })
    } finally {
      this.fail = undefined
      clearTimeout(this.timer)
    }
  }

  async pausedFor<Result>(work: () => Promise<Result>): Promise<Result> {
    if (this.pauses++ === 0) this.left -= performance.now() - this.started
    clearTimeout(this.timer)
    try {
      return await work()
    } finally {
      if (--this.pauses === 0 && this.fail) this.start()
    }
  }

  /** Gives the whole time again, from the end of this pause. */
  renew(): void {
    this.left = this.milliseconds
  }

  private start(): void {
    clearTimeout(this.timer)
    this.started = performance.now()
    this.timer = setTimeout(
      () => {
        this.hasPassed = true
        this.fail?.(
          new Refusal('hook_failed', `A hook did not finish within ${this.milliseconds} ms (limits.hookMs).`),
        )
      },
      Math.max(this.left, 0),
    )
  }
}
