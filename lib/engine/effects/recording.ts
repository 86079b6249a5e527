import { hash } from 'node:crypto'
import {
  Binary,
  type AnyBulkWriteOperation,
  type ClientSession,
  type CommandOperationOptions,
  type Document,
  type FindOptions,
  type ObjectId,
} from 'mongodb'
import { historyOf, type ChangeRecord } from '../../../models/change.ts'
import { Refusal } from '../../errors.ts'
import { identityOf, idIn } from '../../fields/bson/stored.ts'
import { withIds } from '../../query/conditions.ts'
import { actionOfEffect } from '../commit/pending.ts'
import { MOST_RECORD_BYTES } from '../commit/staged.ts'
import { aheadOfNextStep, DURABLE, HASTY } from '../commit/write-concerns.ts'
import { isDatabaseAway } from '../database/failure.ts'
import { cursorBatches } from '../history/records.ts'
import { repeatedId } from '../indexes.ts'
import type { UnitOfWork } from '../write/unit-of-work.ts'
import { toDriver, type Place } from './place.ts'

/** One command of the driver's, and how to find the documents that it may change. */
export interface Command<Result> {
  place: Place
  /** In the values of the place's driver. */
  filter: Document
  options?: FindOptions
  /** Narrows a search by id where that has no index. */
  within?: Document
  /** An insert changes no document that another writer could be changing. */
  effect: 'insert' | 'update' | 'delete'
  /** The ids of the documents that it may create. */
  newIds?: unknown[]
  /** The hook's own session. */
  session?: ClientSession
  notes(documentId: unknown): Partial<ChangeRecord>
  send(foundIds: unknown[], options: Document): Promise<Result>
  /** The id of a document that it turned out to create. */
  upsertedId?(result: Result): unknown
}

export const COMMAND_DOCUMENTS = 1000
const HELD_BYTES = 4 * 1024 * 1024
const asBytes = { raw: true, readPreference: 'primary', batchSize: COMMAND_DOCUMENTS + 1 } as const

/** An update's entry holds the document twice. */
export function largestRecordable(effect: Command<unknown>['effect']): number {
  return effect === 'delete' ? MOST_RECORD_BYTES : MOST_RECORD_BYTES / 2
}

export function tooLargeToRecord({ documents }: Place): Refusal {
  return new Refusal(
    'too_large',
    `A hook would change a document of "${documents.collectionName}" that is too large to keep in history, so that could not be undone.`,
  )
}

interface Announced {
  _id: ObjectId
  documentId: unknown
  /** Of the document before the command. The bytes themselves are only in history. */
  digest?: string
  size: number
}

const digestOf = (bytes: Uint8Array): string => hash('sha1', bytes, 'base64')

/** One try of a command. Its entries are announced before it is sent, so a crash loses no earlier version. */
export class Recording<Result> {
  private readonly work: UnitOfWork
  private readonly command: Command<Result>
  private readonly announced = new Map<string, Announced>()
  private corrections: AnyBulkWriteOperation<ChangeRecord>[] = []
  private isReadBack = false
  private onConfirmed: (() => void) | undefined

  constructor(work: UnitOfWork, command: Command<Result>) {
    this.work = work
    this.command = command
  }

  async run(options: CommandOperationOptions, isAllOrNothing = false): Promise<Result> {
    const { place, filter, within, newIds = [] } = this.command
    const { session } = options
    const foundIds: unknown[] = []
    try {
      const found = place.documents.find<Uint8Array>(
        { ...filter, ...within },
        { ...this.command.options, ...asBytes, session },
      )
      for await (const batch of cursorBatches(found)) {
        const versions = batch.map((before) => ({ documentId: idIn(before), before }))
        foundIds.push(...versions.map(({ documentId }) => documentId))
        await this.announce(versions)
      }
      await this.announceNew(newIds)
    } catch (error) {
      if (!isDatabaseAway(error)) await this.cancel()
      throw error
    }
    const result = await this.command.send(foundIds, options).catch(async (error: unknown) => {
      // A command that fails may have written some of its documents.
      if (!isAllOrNothing && !isDatabaseAway(error)) await this.readBack(session)
      throw error
    })
    await this.announceNew([this.command.upsertedId?.(result)].filter((id) => id !== undefined))
    await this.readBack(session)
    return result
  }

  async confirm(): Promise<void> {
    if (!this.isReadBack || this.announced.size === 0) return
    this.corrections.push({ updateMany: { filter: this.entries(), update: { $unset: { pending: 1 } } } })
    await this.correct()
    this.onConfirmed?.()
  }

  async cancel(): Promise<void> {
    if (this.announced.size > 0)
      await historyOf(this.work.change.runtime.store.state).deleteMany(this.entries())
    this.announced.clear()
  }

  private entries(): { _id: { $in: ObjectId[] } } {
    return { _id: { $in: [...this.announced.values()].map(({ _id }) => _id) } }
  }

  private announceNew(ids: unknown[]): Promise<void> {
    const fresh = new Map(ids.map((documentId) => [identityOf(documentId), { documentId }]))
    return this.announce([...fresh].flatMap(([identity, one]) => (this.announced.has(identity) ? [] : one)))
  }

  private async announce(versions: { documentId: unknown; before?: Uint8Array }[]): Promise<void> {
    if (versions.length === 0) return
    const { place, effect, notes } = this.command
    const { store } = this.work.change.runtime
    const records = versions.map(({ documentId, before }): ChangeRecord => {
      if (before && before.length > largestRecordable(effect)) throw tooLargeToRecord(place)
      if (this.announced.has(identityOf(documentId))) throw repeatedId()
      const entry = { ...this.work.effectEntry(place), ...notes(documentId), documentId }
      const { _id } = entry
      this.announced.set(identityOf(documentId), {
        _id,
        documentId,
        digest: before && digestOf(before),
        size: before?.length ?? 0,
      })
      const action = actionOfEffect(Boolean(before), effect !== 'delete', entry)
      return { ...entry, action, before: before && new Binary(before), pending: true }
    })
    const options = place.elsewhere ? { writeConcern: DURABLE } : aheadOfNextStep(store)
    await historyOf(store.state).insertMany(records, { ...options, ignoreUndefined: true })
  }

  private async readBack(session: ClientSession | undefined): Promise<void> {
    const { place, within, effect } = this.command
    const missing = new Map(this.announced)
    const ids = [...missing.values()].map(({ documentId }) => documentId)
    const filter = { ...toDriver(place, withIds(ids)), ...within }
    let held = 0
    if (ids.length > 0) {
      for await (const after of place.documents.find<Uint8Array>(filter, { ...asBytes, session })) {
        const identity = identityOf(idIn(after))
        const entry = missing.get(identity)
        if (!entry) continue
        missing.delete(identity)
        this.correctEntry(entry, after)
        if ((held += after.length) > HELD_BYTES) held = await this.correct().then(() => 0)
      }
    }
    for (const entry of missing.values()) {
      if (effect !== 'delete' || !entry.digest) this.correctEntry(entry, undefined)
      else this.noteIfOwn(entry, undefined)
    }
    this.isReadBack = true
  }

  private correctEntry(entry: Announced, after: Uint8Array | undefined): void {
    const { _id, documentId, digest, size } = entry
    const { place, notes } = this.command
    if (digest === (after && digestOf(after)))
      return void this.corrections.push({ deleteOne: { filter: { _id } } })
    if (size + (after?.length ?? 0) > MOST_RECORD_BYTES) throw tooLargeToRecord(place)
    const action = actionOfEffect(Boolean(digest), Boolean(after), notes(documentId))
    this.corrections.push({
      updateOne: { filter: { _id }, update: { $set: { action, after: after && new Binary(after) } } },
    })
    this.noteIfOwn(entry, after)
  }

  private noteIfOwn({ _id, documentId, digest }: Announced, after: Uint8Array | undefined): void {
    const { place } = this.command
    const work = [this.work, this.work.change.within].find((one) => one?.isAbout(place, documentId))
    if (!work) return
    this.onConfirmed = () => {
      if (work.current && digestOf(work.current.bytes) === digest) work.noteOwnEffect(_id, after)
    }
  }

  private async correct(): Promise<void> {
    await historyOf(this.work.change.runtime.store.state).bulkWrite(this.corrections.splice(0), {
      writeConcern: HASTY,
      ignoreUndefined: true,
    })
  }
}
