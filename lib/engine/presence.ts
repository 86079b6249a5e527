import type { MongoClient } from 'mongodb'
import { databaseAway } from './database-failure.ts'

export const HEARTBEAT_MS = 1000
const TICK_MS = 500
// Counted in ticks and not by the clock, so that a stall of this process is not taken for the database's.
const SILENT_TICKS = 8

/** Notices a database that has gone silent without closing its connections. The driver would wait on. */
export class Presence {
  private readonly waiting = new Set<(refusal: Error) => void>()
  private readonly timer: NodeJS.Timeout
  private silentTicks = 0

  constructor(client: MongoClient) {
    client.on('serverHeartbeatSucceeded', () => (this.silentTicks = 0))
    this.timer = setInterval(() => {
      if (++this.silentTicks < SILENT_TICKS) return
      for (const refuse of this.waiting) refuse(databaseAway())
      this.waiting.clear()
    }, TICK_MS).unref()
  }

  /** The result of `work`, or a refusal as soon as the database is found to be away. */
  whilePresent<Result>(work: Promise<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      this.waiting.add(reject)
      void work.then(resolve, reject).then(() => this.waiting.delete(reject))
    })
  }

  stop(): void {
    clearInterval(this.timer)
  }
}
