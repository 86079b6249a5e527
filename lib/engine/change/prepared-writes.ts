import type { Collection, Restamp } from '../../collections/collection.ts'
import { Refusal } from '../../errors.ts'
import { snapshotOf, type Snapshot } from '../../fields/bson/stored.ts'
import type { Change } from './change.ts'
import { permit } from '../permit.ts'
import { unchanged, type Plan, type WriteResult } from '../write/request.ts'
import { write } from '../write/write.ts'
import { ScratchFile } from './scratch-file.ts'

/** Stores what was worked out for a number. Undefined when that no longer holds, and the write must be made anew. */
export type Replay = (number: number, mayCreate: boolean) => Promise<WriteResult | undefined>

const UNCHANGED = Buffer.of(0)
/** Each write that is overtaken costs its group several transactions. */
const MOST_OVERTAKEN = 50

/**
 * Many writes that are all checked before the first is stored. Where a save runs no hook, its result follows
 * from the request and the stored document alone, so the check's result is kept and need not be found again.
 */
export class PreparedWrites {
  /** Makes a write a dry run whose result can be kept. */
  readonly change: Change
  private readonly collection: Collection
  private readonly restamp: Restamp
  private readonly file: ScratchFile
  private readonly began = new Date()
  private timesOvertaken = 0

  private constructor(change: Change, collection: Collection, restamp: Restamp, file: ScratchFile) {
    this.change = { ...change, mode: 'prepare' }
    this.collection = collection
    this.restamp = restamp
    this.file = file
  }

  /** Undefined for a collection with hooks, and for a caller whose writes are reviewed as they are made. */
  static async open(change: Change, collection: Collection): Promise<PreparedWrites | undefined> {
    const restamp = collection.behaviour.restampIfHookless()
    if (!restamp || collection.preHandler || collection.ctor || change.review) return undefined
    return new PreparedWrites(change, collection, restamp, await ScratchFile.open())
  }

  /** An entry is the document as it will be, and then as it was. */
  keep(results: [number: number, result: WriteResult][]): Promise<void> {
    return this.file.append(
      results.flatMap(([number, { outcome, before, after, secretsSent }]) => {
        // A dry run that sets a secret starts from a document without it.
        if (!after || secretsSent.length > 0) return []
        return [[number, outcome === 'unchanged' ? [UNCHANGED] : [after.bytes, before?.bytes ?? Buffer.of()]]]
      }),
    )
  }

  async recall(change: Change, first: number, last: number): Promise<Replay> {
    const entryOf = await this.file.read(first, last)
    return async (number, mayCreate) => {
      const entry = entryOf(number)
      if (entry.length === 0 || this.timesOvertaken > MOST_OVERTAKEN) return undefined
      if (entry.equals(UNCHANGED)) return unchanged()
      const length = entry.readInt32LE()
      const before = length < entry.length ? snapshotOf(entry.subarray(length)) : undefined
      if (!before && !mayCreate) return undefined
      return this.store(change, before, snapshotOf(entry.subarray(0, length)))
    }
  }

  close(): Promise<void> {
    return this.file.close()
  }

  private async store(
    change: Change,
    before: Snapshot | undefined,
    { document }: Snapshot,
  ): ReturnType<Replay> {
    const grants = permit(change, this.collection, before ? 'patch' : 'create')
    const prepared = this.restamp(document, before?.document, this.began)
    const planned = (): Plan => ({
      action: before ? 'update' : 'create',
      grants,
      before,
      rules: { prepared },
    })
    const request = { grants, target: before, repeatable: false, ifFound: planned, ifMissing: planned }
    try {
      return await write(change, this.collection, { ...request, ignores: 'all rules' })
    } catch (error) {
      if (!(error instanceof Refusal) || (error.code !== 'conflict' && error.code !== 'invalid')) throw error
      // Someone else has changed the document, or taken one of its unique values. Nothing was written.
      this.timesOvertaken++
      return undefined
    }
  }
}
