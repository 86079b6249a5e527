import type { ObjectId } from 'mongodb'
import { attemptsOf, inOneDay, type AttemptRecord, type ReplyChunk } from '../../../models/attempt.ts'
import type { Store } from '../../engine/store.ts'
import type { Clearance } from './clearance.ts'
import type { Fingerprint } from './fingerprint.ts'
import type { IdempotencyKey } from './key.ts'

const CHUNK_BYTES = 1024 * 1024

type Encrypted = NonNullable<AttemptRecord['reply']>

export interface ReplyHead {
  status: number
  headers: [string, string][]
  fingerprint: Fingerprint
  clearance: Clearance
}

/** One attempt's reply in the database. No more than a chunk of its body is held at a time. */
export class StoredReply {
  private readonly store: Store
  private readonly key: IdempotencyKey
  private readonly attemptId: ObjectId
  private held: Uint8Array[] = []
  private heldBytes = 0
  private chunks = 0

  constructor(store: Store, key: IdempotencyKey, attemptId: ObjectId) {
    this.store = store
    this.key = key
    this.attemptId = attemptId
  }

  async append(piece: Uint8Array): Promise<void> {
    this.held.push(piece)
    if ((this.heldBytes += piece.length) < CHUNK_BYTES) return
    let rest = Buffer.concat(this.held)
    for (; rest.length >= CHUNK_BYTES; rest = rest.subarray(CHUNK_BYTES)) {
      await attemptsOf<ReplyChunk>(this.store.state).insertOne({
        _id: this.chunkId(this.chunks++),
        bytes: this.key.encrypt(rest.subarray(0, CHUNK_BYTES)),
        expiresAt: inOneDay(),
      })
    }
    this.held = [rest]
    this.heldBytes = rest.length
  }

  async discard(): Promise<void> {
    const ids = Array.from({ length: this.chunks }, (_, number) => this.chunkId(number))
    if (ids.length > 0) await attemptsOf<ReplyChunk>(this.store.state).deleteMany({ _id: { $in: ids } })
  }

  /** What the attempt's own record keeps. */
  close(head: ReplyHead): Encrypted {
    return {
      head: this.key.encrypt(Buffer.from(JSON.stringify({ ...head, chunks: this.chunks }))),
      tail: this.key.encrypt(Buffer.concat(this.held)),
    }
  }

  open(encrypted: Encrypted): ReplyHead & { body: BodyInit | null } {
    const { chunks, ...head }: ReplyHead & { chunks: number } = JSON.parse(
      this.key.decrypt(encrypted.head).toString(),
    )
    const tail = new Uint8Array(this.key.decrypt(encrypted.tail))
    if (chunks === 0) return { ...head, body: tail.length > 0 ? tail : null }
    let next = 0
    const pull = async (stream: ReadableStreamDefaultController<Uint8Array>): Promise<void> => {
      if (next < chunks) return stream.enqueue(await this.readChunk(next++))
      stream.enqueue(tail)
      stream.close()
    }
    return { ...head, body: new ReadableStream({ pull }, { highWaterMark: 0 }) }
  }

  private async readChunk(number: number): Promise<Buffer> {
    const { state, monitor } = this.store
    const chunk = await monitor.whileConnected(
      attemptsOf<ReplyChunk>(state).findOne({ _id: this.chunkId(number) }),
    )
    if (!chunk) throw new Error('The stored reply has expired.')
    return this.key.decrypt(chunk.bytes)
  }

  private chunkId(number: number): string {
    return `${this.attemptId.toHexString()}.${number}`
  }
}
