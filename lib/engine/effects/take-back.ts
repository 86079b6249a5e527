import type { BulkWriteResult, Filter, MongoBulkWriteError } from 'mongodb'
import { historyOf, type ChangeRecord } from '../../../models/change.ts'
import { messageOf, Refusal } from '../../errors.ts'
import { identityOf, idIn, UnreadSnapshot } from '../../fields/bson/stored.ts'
import { yieldIfBusy } from '../../fields/yield-if-busy.ts'
import { withIds } from '../../query/conditions.ts'
import type { Runtime } from '../call.ts'
import { isDryRun } from '../change/change.ts'
import { stepTo, type Step } from '../commit/staged.ts'
import { explainFailure, isDatabaseAway } from '../database/failure.ts'
import { notPending, recordBatches } from '../history/records.ts'
import { CHANGED_SINCE } from '../history/revert.ts'
import type { Store } from '../store.ts'
import type { UnitOfWork } from '../write/unit-of-work.ts'
import { earlierVersion, isAsLeft } from './earlier-version.ts'
import { placeOfRecord, toDriver, type Place } from './place.ts'
import { recordCommand } from './recorder.ts'
import { COMMAND_DOCUMENTS } from './recording.ts'
import { stampsInHistory } from './stamps.ts'

/** A write that takes one effect back. */
interface Reversal {
  record: ChangeRecord
  step: Step
  stamps?: string[]
}

/** How effects are taken back, and what is done with those that are left. */
interface Way {
  runtime: Runtime
  /** Stamps go back too, as if the effect had never been. */
  isExact: boolean
  wanted(records: ChangeRecord[]): Promise<ChangeRecord[]>
  send(
    place: Place,
    reversals: Reversal[],
    write: (options: object) => Promise<BulkWriteResult>,
  ): Promise<BulkWriteResult | undefined>
  done?(records: ChangeRecord[]): Promise<unknown>
  left(record: ChangeRecord, reason: string): void
}

const MOST_ATTEMPTS = 3
const WITH_THE_REST = 'stays, because a part of the change does'

/**
 * Takes back the effects of an earlier change by their bytes, as effects of this one. No hook runs.
 * The undo's own hooks should find derived values as they were, so that they can work them out anew, and all that
 * a delete took along. But they must find counts and created documents as any other write would.
 */
export async function takeBackEffects(
  work: UnitOfWork,
  moment: 'before hooks' | 'after hooks',
): Promise<void> {
  const { change, plan } = work
  const { takesBack, exact, rules } = plan
  const isEarly = moment === 'before hooks'
  const dryRun = isDryRun(change)
  if (!takesBack || takesBack.hasNone || (dryRun && change.batchId)) return
  if (isEarly && (dryRun || takesBack.isPartial || 'none' in rules)) return
  const early = {
    $or: [
      { isDerived: true as const, action: 'update' as const },
      ...(exact ? [{ action: 'delete' as const }] : []),
    ],
  }
  await takeBack(
    { batchId: takesBack.changeId, ...(isEarly && early) },
    {
      runtime: change.runtime,
      isExact: false,
      async wanted(found) {
        const records = await notUndone(change.runtime.store, found)
        if (takesBack.isPartial) for (const record of records.splice(0)) work.noteLeft(record, WITH_THE_REST)
        // A dry run would not find a document as its older effects left it.
        return dryRun
          ? [...new Map(records.reverse().map((one) => [identityOf(one.documentId), one])).values()]
          : records
      },
      left: (record, reason) => (isEarly ? undefined : work.noteLeft(record, reason)),
      async send(place, reversals, write) {
        if (dryRun) return undefined
        await work.openEffects()
        const byId = new Map(reversals.map((one) => [identityOf(one.record.documentId), one]))
        const ids = reversals.map(({ record }) => record.documentId)
        return recordCommand(work, {
          place,
          effect: reversals.every(({ record }) => !record.after)
            ? 'insert'
            : reversals.every(({ record }) => !record.before)
              ? 'delete'
              : 'update',
          filter: toDriver(place, withIds(ids)),
          newIds: ids,
          notes(id) {
            const { record, stamps } = byId.get(identityOf(id)) ?? {}
            return { undoes: record?._id, stamps, isDerived: record?.isDerived }
          },
          send: (_ids, options) => write(options),
        })
      },
    },
  )
}

/** Takes back effects that should never have been, and erases their entries. True if none is left. */
export async function withdrawEffects(
  runtime: Runtime,
  filter: Filter<ChangeRecord>,
  wanted: Way['wanted'] = async (records) => records,
): Promise<boolean> {
  let isClean = true
  await takeBack(filter, {
    runtime,
    isExact: true,
    wanted,
    left: () => void (isClean = false),
    send: (_place, _reversals, write) => write({}),
    done: (records) =>
      historyOf(runtime.store.state).deleteMany({ _id: { $in: records.map(({ _id }) => _id) } }),
  })
  return isClean
}

/** Those that no undo has taken back or mended, or only one that was undone itself. */
export async function notUndone<Found extends Pick<ChangeRecord, '_id' | 'mendedBy'>>(
  store: Store,
  records: Found[],
): Promise<Found[]> {
  if (records.length === 0) return []
  const undos = await historyOf(store.state)
    .find(
      { undoes: { $in: records.map(({ _id }) => _id) }, ...notPending },
      { projection: { undoes: 1, mendedBy: 1 } },
    )
    .toArray()
  const mendings = records.flatMap(({ _id, mendedBy }) => (mendedBy ? { _id: mendedBy, undoes: _id } : []))
  const undone = new Set(
    (await notUndone(store, [...undos, ...mendings])).map(({ undoes }) => String(undoes)),
  )
  return records.filter(({ _id }) => !undone.has(String(_id)))
}

/** Newest first, so that each finds its document as it left it. */
async function takeBack(filter: Filter<ChangeRecord>, way: Way): Promise<void> {
  const { store } = way.runtime
  const cursor = historyOf(store.state).find(
    { ...filter, effectOf: filter.effectOf ?? { $exists: true }, ...notPending },
    { sort: { _id: -1 }, batchSize: COMMAND_DOCUMENTS },
  )
  for await (const batch of recordBatches(cursor)) {
    for (const name of new Set(batch.map(({ collection }) => collection))) {
      const records = await way.wanted(batch.filter(({ collection }) => collection === name))
      const place = records[0] && placeOfRecord(store, records[0])
      if (place) for (const run of runsOf(records)) await takeBackRun(place, run, way)
      else for (const record of records) way.left(record, 'is in a database that is not connected')
    }
  }
}

/** Stretches in which no document comes twice. */
function* runsOf(records: ChangeRecord[]): Generator<ChangeRecord[]> {
  const run = new Map<string, ChangeRecord>()
  for (const record of records) {
    const identity = identityOf(record.documentId)
    if (run.has(identity)) {
      yield [...run.values()]
      run.clear()
    }
    run.set(identity, record)
  }
  yield [...run.values()]
}

async function takeBackRun(place: Place, run: ChangeRecord[], way: Way): Promise<void> {
  const { store, limits } = way.runtime
  const left = new Set<ChangeRecord>()
  const leave = (record: ChangeRecord, reason: string): void => way.left((left.add(record), record), reason)
  const { collectionName, dbName } = place.documents
  const bypassDocumentValidation =
    place.client === store.client && store.may('bypassDocumentValidation', collectionName, dbName)
  for (let records = run, attempt = 1; records.length > 0;) {
    const reversals = await planReversals(place, records, way, leave)
    if (reversals.length === 0) break
    const steps = toDriver(
      place,
      reversals.map(({ step }) => step),
    )
    try {
      const result = await way.send(place, reversals, (options) =>
        place.documents.bulkWrite(steps, { ...options, forceServerObjectId: true, bypassDocumentValidation }),
      )
      if (
        !result ||
        result.insertedCount + result.upsertedCount + result.matchedCount + result.deletedCount ===
          steps.length
      )
        break
      // Someone wrote between the reading and the writing.
      records = await way.wanted(reversals.map(({ record }) => record))
      if (attempt++ === MOST_ATTEMPTS) for (const record of records.splice(0)) leave(record, CHANGED_SINCE)
    } catch (error) {
      if (isDatabaseAway(error)) throw error
      const failure = explainFailure(error, limits)
      if (!(failure instanceof Refusal)) throw error
      const [{ index = undefined } = {}] = [(error as MongoBulkWriteError).writeErrors ?? []].flat()
      const failed = reversals
        .map(({ record }) => record)
        .slice(index, index === undefined ? undefined : index + 1)
      for (const record of failed) leave(record, messageOf(failure))
      records = await way.wanted(records.filter((record) => !left.has(record)))
    }
  }
  await way.done?.(run.filter((record) => !left.has(record)))
}

async function planReversals(
  place: Place,
  records: ChangeRecord[],
  way: Way,
  leave: Way['left'],
): Promise<Reversal[]> {
  const ids = records.map(({ documentId }) => documentId)
  const found = await place.documents
    .find<Uint8Array>(toDriver(place, withIds(ids)), {
      raw: true,
      readPreference: 'primary',
      batchSize: ids.length + 1,
    })
    .toArray()
  const present = new Map(found.map((bytes) => [identityOf(idIn(bytes)), new UnreadSnapshot(bytes)]))
  const { store, collections } = way.runtime
  const shardKey = collections.get(place.collection)?.storage.shardKey ?? []
  const hasMoved = ({ documentId, after }: ChangeRecord): boolean =>
    !isAsLeft(present.get(identityOf(documentId)), after?.buffer)
  const knownStamps = records.some(hasMoved) ? await stampsInHistory(store, place.collection, ids) : []
  const reversals: Reversal[] = []
  for (const record of records) {
    await yieldIfBusy()
    const current = present.get(identityOf(record.documentId))
    const wanted = earlierVersion(record, current, knownStamps, way.isExact)
    if (typeof wanted === 'string') leave(record, wanted)
    else if (wanted)
      reversals.push({ record, stamps: wanted.stamps, step: stepTo(shardKey, current, wanted.version) })
  }
  return reversals
}
