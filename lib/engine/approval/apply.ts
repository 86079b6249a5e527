import type { RequestRecord, StepRecord } from '../../../models/request.ts'
import type { Collection } from '../../collections/collection.ts'
import { Refusal } from '../../errors.ts'
import { keyOfId } from '../../fields/document-key.ts'
import { countOutcome, runBatch } from '../change/batches.ts'
import type { Change } from '../change/change.ts'
import { rollBack } from '../history/undo-batch.ts'
import { reverseChange } from '../history/undo.ts'
import { createDocument } from '../write/create.ts'
import { patchDocument, replaceDocument } from '../write/edit.ts'
import { runOperation } from '../write/operation.ts'
import { deletionOf, goingToo, removeDocument } from '../write/remove.ts'
import type { WriteResult } from '../write/request.ts'
import { stepPages } from './access.ts'
import type { Command } from './command.ts'
import type { Outcome } from './outcome.ts'
import { ERASED, Stale } from './stale.ts'

type Approved = Change & Required<Pick<Change, 'approval'>>

/** Makes the writes of an approved request, as its asker and through the same calls. */
export class Application {
  private readonly change: Approved
  private readonly collection: Collection
  private readonly request: RequestRecord
  /** The numbers of the steps that an interrupted approval has applied. */
  private readonly applied: Set<number>
  /** The keys of what it deletes, none of which blocks another's delete. */
  private readonly going = new Set<string>()

  constructor(change: Approved, collection: Collection, request: RequestRecord, applied: Set<number>) {
    // The rows of a file may point at one another.
    const mayMeet = ({ target }: { target: Collection }): boolean => target === collection
    this.change = request.batch?.action === 'import' ? { ...change, file: { warns: false, mayMeet } } : change
    this.collection = collection
    this.request = request
    this.applied = applied
  }

  /** Refuses unless every step would still go through as it was shown. */
  async check(): Promise<void> {
    const { change, collection, request } = this
    let count = 0
    for await (const steps of stepPages(change, request)) {
      count += steps.length
      for (const { action, key } of steps) if (action === 'delete') this.going.add(key)
    }
    if (count < request.total) throw new Stale(ERASED)
    const heading = request.batch ?? { action: 'bulk', title: '' }
    await runBatch({ ...change, mode: 'dry-run' }, collection, heading, async (batch) => {
      for await (const group of this.groups())
        await settleAll(
          group.filter(({ isSequel }) => !isSequel).map((step) => this.make(batch.change, step)),
        )
    })
  }

  async run(): Promise<Outcome> {
    const { change, collection, request } = this
    if (!request.batch) {
      const { value: [step] = [] } = await this.groups().next()
      return { state: 'applied', changeId: step && (await this.make(change, step)).changeId }
    }
    const isWhole = request.batch.action === 'import'
    const heading = { ...request.batch, total: request.total - this.applied.size }
    const { changeId, summary } = await runBatch(change, collection, heading, async (batch) => {
      const make = async (step: StepRecord): Promise<void> => {
        try {
          const { outcome } = await this.make(batch.change, step)
          if (!step.isSequel) countOutcome(batch.summary, outcome)
        } catch (error) {
          if (!(error instanceof Refusal) || error.code === 'unavailable') throw error
          countOutcome(batch.summary, 'failed')
          batch.cancelled ||= isWhole
        }
      }
      for await (const group of this.groups()) if (!batch.cancelled) await settleAll(group.map(make))
    })
    if (summary.failed === 0 || (changeId && !isWhole))
      return { state: 'applied', changeId: changeId ?? undefined, summary }
    const isUndone =
      changeId === null || (await rollBack({ ...change, approval: undefined }, collection, changeId))
    const rest =
      isUndone && this.applied.size === 0
        ? 'Nothing has changed.'
        : 'Some rows could not be taken back. Activity lists them.'
    throw new Stale(`A hook refused it, or someone changed a document meanwhile. ${rest}`)
  }

  /** The steps that are left, in groups that may be written together. */
  private async *groups(): AsyncGenerator<StepRecord[], undefined> {
    const { change, collection, request, applied } = this
    for await (const page of stepPages(change, request)) {
      const steps = page.filter(({ number }) => !applied.has(number))
      const isPlain = ({ action }: StepRecord): boolean => action === 'create' || action === 'update'
      yield* !collection.ctor && steps.every(isPlain) ? [steps] : steps.map((step) => [step])
    }
  }

  private async make(outer: Change, step: StepRecord): Promise<WriteResult> {
    const { collection, going } = this
    const { key } = step
    const change = { ...outer, approval: { ...this.change.approval, step } }
    // Only erasing ends a request that is being applied.
    if (!step.command) throw new Stale(ERASED)
    const command = JSON.parse(step.command) as Command
    if ('create' in command) return createDocument(change, collection, command.create, command)
    if ('patch' in command) return patchDocument(change, collection, key, command.patch, command)
    if ('replace' in command) return replaceDocument(change, collection, key, command.replace)
    if ('reverse' in command) return reverseChange(change, command.reverse, command.changeId)
    if ('operation' in command) {
      const { operation, parameters, requestId } = command
      return runOperation(change, collection, key, operation, parameters, { requestId })
    }
    const deletion = await deletionOf(change, collection, command.remove)
    if (this.request.batch) deletion.goingToo = goingToo((id) => going.has(keyOfId(id, collection.idShape)))
    return removeDocument(change, collection, key, {}, deletion)
  }
}

/** No write is left under way when one fails. */
async function settleAll(writes: Promise<unknown>[]): Promise<void> {
  for (const outcome of await Promise.allSettled(writes))
    if (outcome.status === 'rejected') throw outcome.reason
}
