import type { Collection } from '../../../collections/collection.ts'
import { Refusal } from '../../../errors.ts'
import {
  identityOf,
  idIn,
  UnreadSnapshot,
  type Snapshot,
  type StoredDocument,
} from '../../../fields/bson/stored.ts'
import { keyOfId } from '../../../fields/document-key.ts'
import { yieldIfBusy } from '../../../fields/yield-if-busy.ts'
import type { DeleteEffect } from '../../../protocol/deletion.ts'
import { allOf, withIds } from '../../../query/conditions.ts'
import { isDryRun, type Change } from '../../change/change.ts'
import { findSnapshots } from '../../read/document.ts'
import { findBatches } from '../../read/streaming/batches.ts'
import { patchAsFound } from '../edit.ts'
import { describeWrite } from '../report.ts'
import {
  unchanged,
  type DeleteWork,
  type Referrers,
  type Target,
  type WriteOptions,
  type WriteResult,
} from '../request.ts'
import { Blocked } from './blocked.ts'
import { stubOf } from './finder.ts'
import { repointingSteps } from './repoint.ts'
import { Survey, type Page, type Question } from './survey.ts'

const DOCUMENTS_AT_ONCE = 100
const BYTES_AT_ONCE = 1024 * 1024
/** A dry run checks the rules and the permissions of every referrer, but validates only so many. */
const MOST_REHEARSED = 1000
const MOST_SWEEPS = 3

export interface Deletion extends Question {
  /** The document that `moveTo` names. */
  heir?: StoredDocument
  /** In a cascade: whether the document still refers to what is deleted. */
  stillRefers?(stored: StoredDocument): boolean
}

type Surveyed = Parameters<Referrers['foresee']>[0]

type Write = (change: Change, collection: Collection, target: Target) => Promise<WriteResult>

type Remove = (...write: [...Parameters<Write>, WriteOptions, Deletion]) => Promise<WriteResult>

/** Deletes and edits the referrers of one document, each by a write of its own that is an effect of the delete. */
export class ReferrerWrites implements Referrers {
  private readonly deletion: Deletion
  private readonly remove: Remove
  private readonly gone: Page[] = []
  private rehearsed = 0

  constructor(deletion: Deletion, remove: Remove) {
    this.deletion = deletion
    this.remove = remove
  }

  async foresee(work: Surveyed): Promise<DeleteEffect[]> {
    return (await this.survey(work, this.deletion.takenBack)).effects
  }

  async clear(work: DeleteWork): Promise<Partial<WriteResult>> {
    const survey = await this.survey(work, this.deletion.takenBack)
    await this.carryOut(work, survey)
    return { effects: survey.effects, takenAlong: survey.takenAlong }
  }

  async sweep(work: DeleteWork): Promise<void> {
    const { change, collection } = work
    const { heir, moveTo = '' } = this.deletion
    await work.takeReferrersTurn()
    for (let sweeps = 0; ; sweeps++) {
      const survey = await this.survey(work)
      if (!survey.hasWork) break
      if (sweeps === MOST_SWEEPS) throw new Refusal('conflict', 'Other documents keep coming to refer to it.')
      await this.carryOut(work, survey)
    }
    const stillThere = heir && allOf([withIds([heir._id]), collection.softDelete?.living])
    if (stillThere && (await findSnapshots(change, collection, moveTo, stillThere)).length === 0)
      throw new Refusal('conflict', 'The document to move to has been deleted.')
  }

  private async survey(
    { change, collection, plan }: Surveyed,
    takenBack?: Question['takenBack'],
  ): Promise<Survey> {
    const stubs = plan.before ? [stubOf(change, collection, plan.before.document)] : []
    const survey = await Survey.of(change, { collection, stubs }, { ...this.deletion, takenBack }, this.gone)
    const refusal = survey.refusal()
    if (refusal) throw refusal
    return survey
  }

  /** The farthest go first, so that nothing points at nothing if the server stops halfway. */
  private async carryOut(work: DeleteWork, survey: Survey): Promise<void> {
    for (const page of survey.reached) this.gone.push(page)
    if (survey.hasWork && !isDryRun(work.change)) await work.takeReferrersTurn()
    const edit: Write = (change, collection, target) =>
      patchAsFound(change, collection, target, (stored) =>
        repointingSteps(change, collection, stored, survey.lost, this.deletion.heir),
      )
    for (const [collection, ids] of survey.edited) {
      const isHookless = collection.behaviour.restampIfHookless() !== undefined
      await this.writeEach(work, survey, { collection, ids: [...ids.values()], isHookless, write: edit })
    }
    for (const { collection, stubs, stillRefers } of survey.doomed.toReversed()) {
      const remove: Write = (...write) => this.remove(...write, {}, { stillRefers })
      const isHookless = !collection.behaviour.hasDeleteHooks()
      await this.writeEach(work, survey, {
        collection,
        ids: stubs.map(({ _id }) => _id),
        isHookless,
        write: remove,
      })
    }
  }

  private async writeEach(
    work: DeleteWork,
    { effects, edited }: Survey,
    {
      collection,
      ids,
      isHookless,
      write,
    }: { collection: Collection; ids: unknown[]; isHookless: boolean; write: Write },
  ): Promise<void> {
    const change = { ...work.change, within: work }
    const writeOne = async (snapshot: Snapshot): Promise<void> => {
      try {
        // The hooks of one may have changed the next.
        await write(
          change,
          collection,
          isHookless ? snapshot : keyOfId(idIn(snapshot.bytes), collection.idShape),
        )
      } catch (error) {
        if (!(error instanceof Refusal) || error.code === 'unavailable') throw error
        const { document } = await describeWrite(change, collection, unchanged(snapshot))
        const verb = edited.get(collection)?.has(identityOf(idIn(snapshot.bytes)))
          ? 'changed'
          : 'deleted with it'
        const message = `${collection.title} "${document.label}" could not be ${verb}: ${error.message}`
        throw new Blocked(error.status === 400 ? 'conflict' : error.code, message, effects)
      }
    }
    for (let first = 0; first < ids.length && this.rehearsed < MOST_REHEARSED; first += DOCUMENTS_AT_ONCE) {
      const filter = allOf([
        withIds(ids.slice(first, first + DOCUMENTS_AT_ONCE)),
        collection.softDelete?.living,
      ])
      for await (const found of findBatches(change, collection, filter, { readPreference: 'primary' })) {
        await yieldIfBusy()
        if (isDryRun(change)) this.rehearsed += found.length
        // Hooks that ran together would leave effects in no order that they could be undone in.
        const areSmall = found.reduce((sum, { length }) => sum + length, 0) <= BYTES_AT_ONCE
        for (const group of isHookless && areSmall ? [found] : found.map((bytes) => [bytes])) {
          if (!isDryRun(change)) await work.openEffects()
          const outcomes = await Promise.allSettled(group.map((bytes) => writeOne(new UnreadSnapshot(bytes))))
          for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason
        }
      }
    }
  }
}
