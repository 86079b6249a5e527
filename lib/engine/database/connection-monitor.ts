import type { MongoClient } from 'mongodb'
import { databaseAway } from './failure.ts'

export const HEARTBEAT_MS = 1000
const TICK_MS = 500
// Counted in ticks and not by the clock, so that a stall of this process is not taken for the database's.
const SILENT_TICKS = 8
/** Longer than the driver looks for another primary. */
const STRANDED_AFTER_MS = 4000

/** Notices a database that has gone silent without closing its connections. The driver would wait on. */
export class ConnectionMonitor {
  private readonly waiting = new Set<(refusal: Error) => void>()
  private readonly timers: NodeJS.Timeout[]

  constructor(clients: MongoClient[]) {
    this.timers = clients.map((client) => this.watch(client))
  }

  private watch(client: MongoClient): NodeJS.Timeout {
    let silentTicks = 0
    const heard = (): number => (silentTicks = 0)
    client.on('serverHeartbeatSucceeded', heard)
    // The driver waits for ever on a connection that closed just as it wrote, even once the database is back.
    client.on('serverDescriptionChanged', ({ previousDescription, newDescription }) => {
      if (!previousDescription.isWritable || newDescription.type !== 'Unknown') return
      const underWay = [...this.waiting]
      setTimeout(() => this.refuse(underWay), STRANDED_AFTER_MS).unref()
    })
    return setInterval(() => {
      // Behind a load balancer the driver sends no heartbeats, so we ask for ourselves.
      if (client.options.loadBalanced && silentTicks % 2 === 1) this.ping(client, heard)
      if (++silentTicks >= SILENT_TICKS) this.refuse(this.waiting)
    }, TICK_MS).unref()
  }

  /** The result of `work`, or a refusal as soon as the database is found to be away. */
  whileConnected<Result>(work: Promise<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      this.waiting.add(reject)
      void work.then(resolve, reject).then(() => this.waiting.delete(reject))
    })
  }

  stop(): void {
    this.timers.forEach(clearInterval)
  }

  private ping(client: MongoClient, heard: () => void): void {
    client
      .db()
      .command({ ping: 1 }, { timeoutMS: SILENT_TICKS * TICK_MS })
      .then(heard, () => undefined)
  }

  private refuse(some: Iterable<(refusal: Error) => void>): void {
    for (const reject of some) if (this.waiting.delete(reject)) reject(databaseAway())
  }
}
