import type { Collection, Restamp } from '../../collections/collection.ts'
import { Refusal } from '../../fields/refusal.ts'
import { snapshotOf, type Snapshot } from '../../fields/stored.ts'
import type { Call } from '../call.ts'
import { permit } from '../permit.ts'
import { perform, type WriteResult } from './perform.ts'
import { ScratchFile } from './scratch-file.ts'

/** Stores what was worked out for a number. Undefined when that no longer holds, and the write must be made anew. */
export type Replay = (number: number, before: Snapshot | undefined) => Promise<WriteResult | undefined>

/**
 * Many writes that are all checked before the first is stored. Where a save runs no hook, its result follows
 * from the request and the stored document alone, so the check's result is kept and need not be found again.
 */
export class Rehearsal {
  /** Makes a write a dry run whose result can be kept. */
  readonly call: Call
  private readonly collection: Collection
  private readonly restamp: Restamp
  private readonly file: ScratchFile
  private readonly began = new Date()

  private constructor(call: Call, collection: Collection, restamp: Restamp, file: ScratchFile) {
    this.call = { ...call, dryRun: true, isRehearsal: true }
    this.collection = collection
    this.restamp = restamp
    this.file = file
  }

  /** Undefined for a collection with hooks. */
  static async open(call: Call, collection: Collection): Promise<Rehearsal | undefined> {
    const restamp = collection.behaviour.restampIfHookless()
    if (!restamp || collection.preHandler || collection.ctor) return undefined
    return new Rehearsal(call, collection, restamp, await ScratchFile.open())
  }

  keep(results: [number: number, result: WriteResult][]): Promise<void> {
    return this.file.append(
      results.flatMap(([number, { outcome, before, after, secretsSent }]) =>
        // A dry run that sets a secret starts from a document without it.
        outcome === 'unchanged' || !after || secretsSent.length > 0
          ? []
          : [[number, before ? [after.bytes, before.bytes] : [after.bytes]]],
      ),
    )
  }

  async recall(call: Call, first: number, last: number): Promise<Replay> {
    const entryOf = await this.file.read(first, last)
    return async (number, before) => {
      const entry = entryOf(number)
      if (entry.length === 0) return undefined
      const length = entry.readInt32LE()
      if (!entry.subarray(length).equals(before?.bytes ?? Buffer.of())) return undefined
      return this.store(call, before, snapshotOf(entry.subarray(0, length))).catch(unlessOvertaken)
    }
  }

  close(): Promise<void> {
    return this.file.close()
  }

  private store(call: Call, before: Snapshot | undefined, { document }: Snapshot): Promise<WriteResult> {
    const grants = permit(call, this.collection, before ? 'patch' : 'create')
    const result = this.restamp(document, before?.document, this.began)
    const attempt = { action: before ? 'update' : 'create', grants, before } as const
    return perform(call, this.collection, attempt, ({ commit }) => commit(result))
  }
}

/** Someone else has changed the document, or taken one of its unique values. Nothing was written. */
function unlessOvertaken(error: unknown): undefined {
  if (error instanceof Refusal && (error.code === 'conflict' || error.code === 'invalid')) return undefined
  throw error
}
