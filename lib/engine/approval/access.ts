import { stepsOf, type RequestRecord, type StepRecord } from '../../../models/request.ts'
import { backingOf } from '../../access/people.ts'
import { grantsOf, viewOfGrants, type Grant, type View } from '../../access/view.ts'
import type { Collection } from '../../collections/collection.ts'
import { identityOf, snapshotOf, type StoredDocument } from '../../fields/bson/stored.ts'
import { resolvePath } from '../../fields/paths.ts'
import { withIds } from '../../query/conditions.ts'
import type { Call } from '../call.ts'
import { cursorBatches, snapshotIn } from '../history/records.ts'
import { readerOf, type Reader } from '../history/visibility.ts'
import { matchesFilter, matchingGrants } from '../match-filter.ts'
import { unlessRefused } from '../permit.ts'
import { findBatches } from '../read/streaming/batches.ts'
import { collationOf } from '../storage.ts'

const STEPS_AT_ONCE = 100

/** A step, as one caller stands to it. */
export interface SeenStep {
  step: StepRecord
  /** Its document as that is stored now. */
  current?: StoredDocument
  /** Absent if the caller may not know of the document. */
  view?: View
  /** They can read every field that it changes. */
  seesAll: boolean
  mayApprove: boolean
}

export function isOwn({ caller }: Call, { people }: RequestRecord): boolean {
  return backingOf(caller).people.some((id) => people.includes(id))
}

/** Every guest is the same caller, so none has requests of their own. */
export function isAsker({ caller }: Call, { asker }: RequestRecord): boolean {
  return caller.kind !== 'public' && caller.id === asker.id
}

export function versionsOf({ before, after }: StepRecord): StoredDocument[] {
  return [before, after].flatMap((bytes) => snapshotIn(bytes) ?? []).map(({ document }) => document)
}

export function stepPages(
  { runtime }: Call,
  { _id }: RequestRecord,
  { from = 0, limit }: { from?: number; limit?: number } = {},
): AsyncGenerator<StepRecord[]> {
  const options = { sort: { number: 1 }, batchSize: STEPS_AT_ONCE, limit } as const
  return cursorBatches(stepsOf(runtime.store.state).find({ requestId: _id, number: { $gte: from } }, options))
}

/** Judges the steps of one collection's requests for one caller. */
export class StepJudge {
  readonly collection: Collection
  private readonly call: Call
  private readonly reader: Reader | undefined

  private constructor(call: Call, collection: Collection, reader: Reader | undefined) {
    this.call = call
    this.collection = collection
    this.reader = reader
  }

  static async of(call: Call, collection: Collection): Promise<StepJudge> {
    return new StepJudge(call, collection, await readerOf(call, collection).catch(unlessRefused))
  }

  /** A role counts only if it reaches the document as it was, as it would be and as it is. */
  async judge(steps: StepRecord[]): Promise<SeenStep[]> {
    const { call, collection, reader } = this
    const asked = steps.map(versionsOf)
    const living = await this.living(asked.map(([version]) => version?._id))
    const currents = asked.map(([version]) => living.get(identityOf(version?._id)))
    const versions = asked.map((some, place) => [...some, currents[place]].filter((one) => one !== undefined))
    const all = versions.flat()
    const collation = collationOf(collection)
    const [reaching, narrowed, scoped] = await Promise.all([
      matchingGrants(call, collection, reader?.grants ?? [], all),
      matchesFilter(call, all, reader?.narrowing ?? {}, collation),
      matchesFilter(call, all, reader?.scope ?? {}, collation),
    ])
    const scope = identityOf(reader?.scope ?? {})
    let end = 0
    return steps.map((step, place) => {
      const start = end
      end += versions[place]?.length ?? 0
      const isInScope = step.scope === scope || scoped.slice(start, end).includes(true)
      const isKnown = isInScope && narrowed.slice(start, end).every(Boolean)
      const reaches = (grant: Grant): boolean =>
        reaching.slice(start, end).every((one) => one.includes(grant))
      const grants = (isKnown && reader?.grants.filter(reaches)) || []
      const approving = grants.filter(({ approve }) => approve)
      return {
        step,
        current: currents[place],
        view: grants.length > 0 ? viewOfGrants(collection, grants) : undefined,
        seesAll: this.covers(grants, step),
        mayApprove: this.covers(approving, step) && this.approvesEffects(step),
      }
    })
  }

  private covers(grants: Grant[], { fields }: StepRecord): boolean {
    const { shape } = viewOfGrants(this.collection, grants)
    return grants.length > 0 && fields.every((path) => resolvePath(shape, path, false) !== 'withheld')
  }

  /** Other documents are only counted, so an approver must be one for all of their collection. */
  private approvesEffects({ effects = [], takesBack = [] }: StepRecord): boolean {
    const { runtime, caller } = this.call
    return [...effects, ...takesBack].every(({ collection: name }) => {
      const other = runtime.collections.get(name)
      const grants = other ? grantsOf(runtime, caller.roles, other) : []
      return grants.some(({ approve, read, rows }) => approve && read && !rows)
    })
  }

  private async living(ids: unknown[]): Promise<Map<string, StoredDocument>> {
    const documents = new Map<string, StoredDocument>()
    const filter = withIds(ids.filter((id) => id !== undefined))
    for await (const found of findBatches(this.call, this.collection, filter, { readPreference: 'primary' }))
      for (const { document } of found.map(snapshotOf)) documents.set(identityOf(document._id), document)
    return documents
  }
}
