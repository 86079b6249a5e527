import { MongoServerError, Timestamp, type ChangeStream } from 'mongodb'
import type { Store } from '../../engine/store.ts'
import { typedRead } from '../../fields/bson/stored.ts'

/** A page reads its documents before it starts to listen. Changes this recent are told again. */
const REPLAY_MS = 3000
export const MOST_CHANGES = 2000
/** The oplog has moved on past the stream's place, or an event is over 16 MB. The driver resumes after neither. */
const EVENTS_LOST = ['CappedPositionLost', 'ChangeStreamHistoryLost', 'BSONObjectTooLarge']

export interface Change {
  /** Absent when any document may have changed: the collection was dropped, renamed or replaced, or events were lost. */
  id?: unknown
  /** The dotted paths that an update set or removed. Absent for any other write. */
  paths?: string[]
}

export interface Listener {
  onChange(change: Change): void
  /** No more will be told. */
  onFailure(error: unknown): void
}

const keysOf = (input: unknown, key: string): object => ({ $map: { input, in: `$$this.${key}` } })

// Values never leave the database: only ids and the names of fields do.
const summary = {
  $project: {
    operationType: 1,
    id: '$documentKey._id',
    paths: {
      $concatArrays: [
        keysOf({ $objectToArray: '$updateDescription.updatedFields' }, 'k'),
        '$updateDescription.removedFields',
        keysOf({ $ifNull: ['$updateDescription.truncatedArrays', []] }, 'field'),
      ],
    },
  },
}

type Summary = Change & { operationType: string }

/** One change stream on a collection, shared by all who listen to it in this process. */
class Feed {
  readonly listeners = new Set<Listener>()
  private recent: { at: number; change: Change }[] = []
  private stream: ChangeStream | undefined
  private isClosed = false

  async run(store: Store, name: string): Promise<void> {
    const db = store.databaseOf(name)
    const { localTime } = await db.command({ hello: 1 })
    let startAtOperationTime = new Timestamp({
      t: Math.floor((localTime.getTime() - REPLAY_MS) / 1000),
      i: 0,
    })
    while (!this.isClosed) {
      this.stream = db.collection(name).watch([summary], { ...typedRead, startAtOperationTime })
      await this.tellUntilBreak(this.stream as AsyncIterable<Summary>)
      // The next stream starts from now, and whoever hears of the break reads all that came before.
      const now: Timestamp = (await db.command({ hello: 1 })).$clusterTime.clusterTime
      startAtOperationTime = new Timestamp({ t: now.t, i: now.i + 1 })
      this.tell({})
    }
  }

  private async tellUntilBreak(stream: AsyncIterable<Summary>): Promise<void> {
    try {
      for await (const { operationType, id, paths } of stream) {
        if (operationType === 'invalidate') return
        if (id !== undefined) this.tell({ id, paths: paths ?? undefined })
      }
    } catch (error) {
      if (!(error instanceof MongoServerError && EVENTS_LOST.includes(error.codeName ?? ''))) throw error
    }
  }

  private tell(change: Change): void {
    if (this.recent.push({ at: Date.now(), change }) > 2 * MOST_CHANGES) {
      this.recent = this.recent.slice(-MOST_CHANGES - 1)
    }
    for (const listener of this.listeners) listener.onChange(change)
  }

  add(listener: Listener): void {
    this.listeners.add(listener)
    for (const { at, change } of this.recent) if (at > Date.now() - REPLAY_MS) listener.onChange(change)
  }

  async close(): Promise<void> {
    this.isClosed = true
    await this.stream?.close()
  }
}

const feedsByStore = new WeakMap<Store, Map<string, Feed>>()

/** Tells `listener` of every write to a collection, whoever made it. Returns the way to stop. */
export function listen(store: Store, name: string, listener: Listener): () => void {
  const feeds = feedsByStore.get(store) ?? new Map<string, Feed>()
  feedsByStore.set(store, feeds)
  const feed = feeds.get(name) ?? new Feed()
  const end = (error?: unknown): void => {
    if (feeds.get(name) !== feed) return
    feeds.delete(name)
    for (const { onFailure } of feed.listeners) onFailure(error)
    // The stream is being given up, so a failure to close it changes nothing.
    feed.close().catch(() => undefined)
  }
  if (!feeds.has(name)) {
    feeds.set(name, feed)
    feed.run(store, name).catch(end)
  }
  feed.add(listener)
  return () => {
    feed.listeners.delete(listener)
    if (feed.listeners.size === 0) end()
  }
}
