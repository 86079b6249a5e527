import { Binary, ObjectId } from 'mongodb'
import { nextChangeId } from '../../../models/change.ts'
import { requestsOf, stepsOf, type RequestRecord, type StepRecord } from '../../../models/request.ts'
import { backingOf } from '../../access/people.ts'
import type { Collection } from '../../collections/collection.ts'
import { Refusal } from '../../errors.ts'
import { bytesOf, identityOf, type Snapshot } from '../../fields/bson/stored.ts'
import { Decoder } from '../../fields/decoder.ts'
import { keyOfId } from '../../fields/document-key.ts'
import { Encoder } from '../../fields/encoder.ts'
import { own } from '../../fields/objects.ts'
import { fieldPaths } from '../../fields/paths.ts'
import type { WaitingReply } from '../../protocol/approvals.ts'
import type { BatchSummary, Effect } from '../../protocol/history.ts'
import type { Change } from '../change/change.ts'
import { actorOf } from '../commit/job.ts'
import { MOST_RECORD_BYTES } from '../commit/staged.ts'
import { emit } from '../events.ts'
import { scopeOf } from '../scope.ts'
import { withoutSecrets } from '../write/blank-secrets.ts'
import type { Plan, WriteResult } from '../write/request.ts'
import { textOfCommand, type Command } from './command.ts'
import { changedFields, editedFields, touchedPaths } from './touched.ts'

const MOST_PENDING = 500
const BYTES_AT_ONCE = 1024 * 1024

/** Ends a write that now waits. It is no failure, but no caller may go on as if the write were stored. */
export class AwaitingApproval extends Error {
  readonly reply: WaitingReply

  constructor(requestId: ObjectId) {
    super('It waits for approval.')
    this.reply = { _success: true, requestId: requestId.toHexString() }
  }
}

interface Rehearsed {
  command: Command
  plan: Plan
  result: WriteResult
  /** As it is stored. The plan of a dry run lacks the secrets that it sets. */
  before?: Snapshot
  takesBack: Effect[]
}

/** A request that is being put together from the writes of a dry run. */
export class RequestDraft {
  private readonly _id = nextChangeId()
  private readonly change: Change
  private readonly collection: Collection
  private readonly scope: string
  private readonly summary: BatchSummary = { created: 0, updated: 0, unchanged: 0, failed: 0 }
  /** What a constructor does not take of an imported row is an edit of the new document. */
  private readonly constructed = new Set<string>()
  private held: StepRecord[] = []
  private heldBytes = 0
  private total = 0

  private constructor(change: Change, collection: Collection, scope: string) {
    this.scope = scope
    this.change = change
    this.collection = collection
  }

  /** Throws `AwaitingApproval`, unless `fill` adds nothing. */
  static async file(
    change: Change,
    collection: Collection,
    batch: RequestRecord['batch'],
    fill: (draft: RequestDraft) => Promise<unknown>,
  ): Promise<void> {
    const { runtime, caller, via, note, irreversible } = change
    const { state } = runtime.store
    if ((await requestsOf(state).countDocuments({ 'asker.id': caller.id, state: 'pending' })) >= MOST_PENDING)
      throw new Refusal('rate_limited', `${MOST_PENDING} of your requests are waiting. Withdraw some first.`)
    const draft = new RequestDraft(change, collection, identityOf(await scopeOf(change, collection, 'one')))
    try {
      await fill(draft)
      await draft.flush()
    } catch (error) {
      await stepsOf(state).deleteMany({ requestId: draft._id })
      throw error
    }
    const { _id, total, summary } = draft
    if (total === 0) return
    await change.attempt?.confirm()
    const asked = { asker: caller, ...backingOf(caller), via, at: new Date(), note, irreversible }
    await requestsOf(state).insertOne(
      { _id, state: 'pending', collection: collection.name, ...asked, batch, total, summary },
      { ignoreUndefined: true },
    )
    emit(runtime, collection.name, () => ({
      type: 'request',
      requestId: _id.toHexString(),
      actor: actorOf(caller),
      via,
    }))
    throw new AwaitingApproval(_id)
  }

  async add({ command, plan, result, before, takesBack }: Rehearsed): Promise<void> {
    const { collection, summary } = this
    const { rules, operation, secretsSent = [] } = plan
    const isDelete = result.outcome === 'deleted'
    const made = isDelete ? undefined : result.after
    const after = (made && withoutSecrets(made, collection.shape, secretsSent)) ?? made
    const key = keyOfId((before ?? after)?.document._id, collection.idShape)
    const isSequel = this.constructed.delete(key) || undefined
    if (!before && collection.ctor) this.constructed.add(key)
    // Where a document takes its request's id, the step that follows must find it by that.
    if ('create' in command && collection.behaviour.hasSeen) command = { ...command, requestId: key }
    const step: StepRecord = {
      _id: new ObjectId(),
      requestId: this._id,
      number: this.total++,
      collection: collection.name,
      key,
      action: isDelete ? 'delete' : plan.action,
      operation,
      command: textOfCommand(command),
      parameters: 'operation' in rules ? shownParameters(rules) : undefined,
      before: before && new Binary(before.bytes),
      after: after && new Binary(after.bytes),
      blank: after && collection.behaviour.open && new Binary(bytesOf({ _id: after.document._id })),
      scope: before ? undefined : this.scope,
      secretsSent,
      fields: isDelete ? [] : fieldsOf(collection, plan, result),
      touches: isDelete ? undefined : touchesOf(collection, command, plan),
      effects: result.effects?.filter(({ action }) => action !== 'keep'),
      takesBack: takesBack.length > 0 ? takesBack : undefined,
      isSequel,
    }
    const texts = Buffer.byteLength(JSON.stringify([step.command, step.parameters, step.touches]))
    const bytes = texts + (before?.bytes.length ?? 0) + (after?.bytes.length ?? 0)
    if (bytes > MOST_RECORD_BYTES)
      throw new Refusal('too_large', 'It needs approval, and is too large to be kept until then.')
    const outcome = isDelete ? 'deleted' : before ? 'updated' : 'created'
    if (!isSequel) summary[outcome] = (summary[outcome] ?? 0) + 1
    this.held.push(step)
    if ((this.heldBytes += bytes) > BYTES_AT_ONCE) await this.flush()
  }

  private async flush(): Promise<void> {
    const steps = this.held
    this.held = []
    this.heldBytes = 0
    if (steps.length > 0)
      await stepsOf(this.change.runtime.store.state).insertMany(steps, { ignoreUndefined: true })
  }
}

function shownParameters({ operation, input }: Extract<Plan['rules'], { operation: unknown }>): string {
  const { shape } = operation.parameters
  return JSON.stringify(new Encoder().encode(new Decoder({ trusted: true }).decode(input, shape), shape))
}

function fieldsOf(collection: Collection, plan: Plan, { after }: WriteResult): string[] {
  const { shape } = collection
  const { rules, before } = plan
  const fields =
    'operation' in rules
      ? [
          ...changedFields(shape, before?.document, after?.document),
          // A parameter with a field's name is likely to be that field's new value.
          ...fieldPaths(shape).filter(({ path }) => own(rules.input, path) !== undefined),
        ]
      : editedFields(collection, plan)
  return [...new Set(fields.filter(({ field }) => field.readOnly !== 'system').map(({ path }) => path))]
}

/** An operation, a setter and a `copy` may read any value. */
export function touchesOf(collection: Collection, command: Command, plan: Plan): string[][] | undefined {
  const { rules, before } = plan
  if (!before || !('save' in rules) || plan.isSoftDelete) return undefined
  const steps = 'patch' in command ? own(command.patch, 'steps') : undefined
  if (Array.isArray(steps) && steps.some((step) => own(step, 'op') === 'copy')) return undefined
  if (editedFields(collection, plan).some(({ field }) => field.isInput)) return undefined
  return touchedPaths(rules.save.shown ?? before.document, rules.save.intended, plan.secretsSent ?? [])
}
