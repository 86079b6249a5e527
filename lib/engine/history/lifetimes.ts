import { ObjectId, type Filter } from 'mongodb'
import { historyOf, type ChangeRecord } from '../../../models/change.ts'
import { documentOf } from '../../fields/bson/bson-reader.ts'
import { identityOf } from '../../fields/bson/stored.ts'
import type { Call } from '../call.ts'
import { notPending } from './records.ts'

/**
 * One document, from its creation to its deletion. Another that takes its id afterwards is another life, while
 * one that is brought back from history goes on with its own.
 */
export interface Lifetime {
  documentId: unknown
  /** The latest life of its id, which a living document belongs to. */
  isCurrent: boolean
  /** The change that deleted it, unless it has come back. */
  deletion?: ObjectId
}

/** The changes of one id from `start` until the next span. */
interface Span {
  start: string
  life: Lifetime
  /** The span before it ended with a recorded deletion. */
  followsDeletion?: boolean
}

type Mark = Pick<ChangeRecord, '_id' | 'documentId' | 'action' | 'undoes'>

/** The entry of a batch has no document, and would match an id of null. */
const single = { state: { $exists: false } }
const FIRST_ID = '0'.repeat(24)
const LAST_ID = 'f'.repeat(24)

/** The lives of some ids in one collection, as its history tells them. */
export class Lifetimes {
  private readonly spans = new Map<string, Span[]>()
  private readonly collection: string

  private constructor(collection: string) {
    this.collection = collection
  }

  static async of({ runtime }: Call, collection: string, ids: unknown[]): Promise<Lifetimes> {
    const history = historyOf(runtime.store.state)
    const lives = new Lifetimes(collection)
    const marks = history.find<Uint8Array>(
      {
        collection,
        documentId: { $in: ids },
        $or: [{ action: 'delete' }, { before: { $exists: false } }],
        ...notPending,
        ...single,
      },
      {
        raw: true,
        projection: { documentId: 1, action: 1, undoes: 1 },
        sort: { _id: 1 },
        maxTimeMS: runtime.limits.queryMs,
      },
    )
    // A version that was restored after its document's deletion names no change, and is known by its bytes.
    const originOf = async ({ _id, documentId }: Mark): Promise<ObjectId | undefined> => {
      const { after } = (await history.findOne({ _id })) ?? {}
      const earlier = { collection, documentId: { $eq: documentId }, _id: { $lt: _id }, after }
      return after && (await history.findOne(earlier, { projection: { _id: 1 }, sort: { _id: -1 } }))?._id
    }
    for await (const bytes of marks) {
      const mark = documentOf(bytes) as Mark
      lives.add(mark, mark.action === 'restore' ? (mark.undoes ?? (await originOf(mark))) : undefined)
    }
    return lives
  }

  /** The life that a change belongs to. */
  at({ _id, documentId }: Pick<ChangeRecord, '_id' | 'documentId'>): Lifetime {
    const id = _id.toHexString()
    return (this.spansOf(documentId).findLast(({ start }) => start <= id) as Span).life
  }

  all(documentId: unknown): Lifetime[] {
    return [...new Set(this.spansOf(documentId).map(({ life }) => life))]
  }

  /** Finds the changes of these lives of one id. */
  changesOf(documentId: unknown, lives: Lifetime[]): Filter<ChangeRecord> {
    const wanted = new Set(lives)
    const spans = this.spansOf(documentId)
    const ranges = spans.flatMap(({ start, life }, place) =>
      wanted.has(life)
        ? { _id: { $gte: new ObjectId(start), $lt: new ObjectId(spans[place + 1]?.start ?? LAST_ID) } }
        : [],
    )
    return {
      collection: this.collection,
      documentId: { $eq: documentId },
      ...single,
      ...(ranges.length < spans.length && { $or: ranges }),
    }
  }

  /** A life, and the earlier ones whose end only it records. Without it, they would pass for part of the next. */
  withDependants(life: Lifetime): Lifetime[] {
    const found = new Set([life])
    const spans = this.spansOf(life.documentId)
    for (let place = spans.length - 1; place > 0; place--) {
      const [earlier, span] = spans.slice(place - 1, place + 1) as [Span, Span]
      if (found.has(span.life) && !span.followsDeletion) found.add(earlier.life)
    }
    return [...found]
  }

  private add({ _id, documentId, action }: Mark, origin: ObjectId | undefined): void {
    const spans = this.spansOf(documentId)
    const ended = (spans.at(-1) as Span).life
    const isDeletion = action === 'delete'
    const life: Lifetime = origin ? this.at({ _id: origin, documentId }) : { documentId, isCurrent: true }
    Object.assign(ended, { isCurrent: false, deletion: isDeletion ? _id : undefined })
    Object.assign(life, { isCurrent: true, deletion: undefined })
    spans.push({
      start: isDeletion ? successorOf(_id) : _id.toHexString(),
      life,
      followsDeletion: isDeletion,
    })
  }

  private spansOf(documentId: unknown): Span[] {
    const identity = identityOf(documentId)
    const spans = this.spans.get(identity) ?? [{ start: FIRST_ID, life: { documentId, isCurrent: true } }]
    this.spans.set(identity, spans)
    return spans
  }
}

function successorOf(id: ObjectId): string {
  return (BigInt(`0x${id.toHexString()}`) + 1n).toString(16).padStart(24, '0')
}
