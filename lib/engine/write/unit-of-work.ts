import { Binary, type ObjectId } from 'mongodb'
import { historyOf, nextChangeId, type BatchRecord, type ChangeRecord } from '../../../models/change.ts'
import { viewOfGrants } from '../../access/view.ts'
import type { Collection, Returned } from '../../collections/collection.ts'
import { bytesOf, identityOf, UnreadSnapshot, type Snapshot } from '../../fields/bson/stored.ts'
import { isDryRun, type Change } from '../change/change.ts'
import { entryFor } from '../commit/job.ts'
import type { Entry } from '../commit/staged.ts'
import { aheadOfNextStep } from '../commit/write-concerns.ts'
import type { Place } from '../effects/place.ts'
import { isNamedAsStamp, pathsMovedForward } from '../effects/stamps.ts'
import type { Unmet } from '../references/pointers.ts'
import { linkTo } from '../serialize.ts'
import { takeTurn } from './locks.ts'
import { MOST_CLASHES, type LeftEffect, type Plan } from './request.ts'

const HEARTBEAT_MS = 2000
/** A version that is larger is not kept in memory for the sake of its label. */
const LABELLED_BYTES = 16 * 1024

const keyOf = ({ collection, documentId }: ChangeRecord): string => `${collection}\0${identityOf(documentId)}`

/** One document's write, with all that its hooks and methods write besides: its effects. */
export class UnitOfWork {
  readonly change: Change
  readonly collection: Collection
  readonly plan: Plan
  readonly began = Date.now()
  /** The document as it is stored now. In a dry run, as it would be. */
  current: Snapshot | undefined
  /** The work has been committed, or has passed its checks in a dry run. */
  isCommitted = false
  /** Its entry in history, once the document has been stored. */
  entry: ObjectId | undefined
  /** The entries of further writes to the same document, which end up as part of that one. */
  readonly ownEffects: ObjectId[] = []
  readonly stamps = new Set<string>()
  /** Effects of the undone change that could not be taken back. */
  readonly left = new Map<string, LeftEffect>()
  /** Any effects would be recorded. */
  isWatched: true | undefined
  /** What a method returned. */
  returned: Returned | undefined
  unmet: Unmet[] = []
  hasEffects = false
  isOver = false
  /** Stands in Activity for effects that have no entry to belong to yet, so that they can be undone after a crash. */
  placeholder: { _id: ObjectId; renewed: number } | undefined
  private ownId: ObjectId | undefined
  private queue: Promise<unknown> | undefined
  private batchTurn: Promise<() => void> | undefined
  private referrersTurn: Promise<void> | undefined
  private endReferrersTurn: (() => void) | undefined

  constructor(change: Change, collection: Collection, plan: Plan) {
    this.change = change
    this.collection = collection
    this.plan = plan
    this.current = plan.before
    this.isWatched = (plan.takesBack ?? plan.referrers) && true
  }

  /** It is given out as late as can be, since history is ordered by it. */
  get id(): ObjectId {
    return (this.ownId ??= nextChangeId())
  }

  effectEntry({ collection, elsewhere }: Pick<Place, 'collection' | 'elsewhere'>): Entry {
    const batchId = (this.change.within ?? this).id
    const entry = entryFor(this.change, { name: collection }, 'update')
    // The note is about the work's own document, which a reader of the effect may not see.
    return {
      ...entry,
      note: undefined,
      approval: undefined,
      elsewhere,
      batchId,
      effectOf: this.change.batchId ?? batchId,
    }
  }

  /** Effects are written one after another, so that their entries are in the order in which they happened. */
  inOrder<Result>(write: () => Promise<Result>): Promise<Result> {
    return (this.queue = this.queue?.then(write, write) ?? write())
  }

  /** Within a batch, the effects of two documents must not alternate, or neither's could be undone first. */
  private async takeBatchTurn(): Promise<void> {
    const { change, collection } = this
    if (change.batchId && !this.isOver)
      await (this.batchTurn ??= takeTurn(change.runtime.store, collection, `\0${change.batchId}`))
  }

  /** Deletes see to their referrers one at a time, since one that is refused puts back what another has not found. */
  async takeReferrersTurn(): Promise<void> {
    await this.takeBatchTurn()
    const { store } = this.change.runtime
    this.referrersTurn ??= takeTurn(store, { name: '' }, 'referrers').then((endTurn) => {
      // A write that an outage has stranded gives it up too.
      const over = new Promise<void>((resolve) => (this.endReferrersTurn = resolve))
      store.monitor.whileConnected(over).then(endTurn, endTurn)
    })
    await this.referrersTurn
  }

  /** To be awaited before each effect. */
  async openEffects(): Promise<void> {
    const { change, collection, placeholder } = this
    const { store } = change.runtime
    if (change.within) return change.within.openEffects()
    await this.takeBatchTurn()
    await change.attempt?.confirm()
    this.hasEffects = true
    if (this.entry || (placeholder && Date.now() - placeholder.renewed < HEARTBEAT_MS)) return
    const standsFor = this.id
    const { _id, ...entry } = entryFor(change, collection, 'update')
    this.placeholder = { _id: placeholder?._id ?? _id, renewed: Date.now() }
    const record: Omit<BatchRecord, '_id'> = {
      ...entry,
      action: 'bulk',
      title: this.title(),
      undoes: this.plan.undoes,
      standsFor,
      state: this.isOver ? 'done' : 'running',
      summary: { created: 0, updated: 0, unchanged: 0, failed: 0 },
      heartbeat: new Date(),
    }
    const options = {
      upsert: true,
      ignoreUndefined: true,
      ...aheadOfNextStep(store),
    }
    await historyOf<BatchRecord>(store.state).replaceOne({ _id: this.placeholder._id }, record, options)
  }

  async removePlaceholder(): Promise<void> {
    const { placeholder } = this
    this.placeholder = undefined
    if (placeholder) await historyOf(this.change.runtime.store.state).deleteOne({ _id: placeholder._id })
  }

  isAbout(place: Pick<Place, 'collection'>, documentId: unknown): boolean {
    const { current, collection, change, isOver } = this
    if (!current || isOver || isDryRun(change) || place.collection !== collection.name) return false
    return identityOf(current.document._id) === identityOf(documentId)
  }

  noteOwnEffect(entryId: ObjectId, after: Uint8Array | undefined): void {
    const { current, plan } = this
    this.ownEffects.push(entryId)
    this.current = after && new UnreadSnapshot(after)
    if (!this.current || !('save' in plan.rules)) return
    for (const path of pathsMovedForward(current?.document, this.current.document, new Date()))
      if (isNamedAsStamp(path)) this.stamps.add(path)
  }

  noteLeft({ before, after, ...record }: ChangeRecord, reason: string): void {
    if (this.left.size >= MOST_CLASHES) return
    const version = after ?? before
    const kept =
      version && version.length() <= LABELLED_BYTES ? version.buffer : bytesOf({ _id: record.documentId })
    this.left.set(keyOf(record), { record: { ...record, after: new Binary(Buffer.from(kept)) }, reason })
  }

  end(): void {
    this.isOver = true
    this.endReferrersTurn?.()
    void this.batchTurn?.then((endTurn) => endTurn())
  }

  private title(): string {
    const { collection, plan } = this
    if (plan.title) return plan.title
    const view = viewOfGrants(
      collection,
      plan.grants.filter(({ read }) => read),
    )
    const subject = plan.before ? linkTo(collection, view, plan.before.document).label : collection.title
    const verb =
      'operation' in plan.rules
        ? plan.rules.operation.title
        : plan.action.replace(/^./, (first) => first.toUpperCase())
    return `${verb}: ${subject}`
  }
}
