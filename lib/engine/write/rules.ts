import { writingView } from '../../access/view.ts'
import type { Behaviour, Collection, Write, Returned } from '../../collections/collection.ts'
import { invalid, messageOf, Refusal } from '../../errors.ts'
import type { StoredDocument } from '../../fields/bson/stored.ts'
import { commitDocument } from '../commit/commit.ts'
import { DuplicateKey } from '../commit/duplicates.ts'
import { explainFailure } from '../database/failure.ts'
import { Deadline } from '../deadline.ts'
import { recordingEffects } from '../effects/watch.ts'
import { scrubbed } from '../scrub.ts'
import type { Rules } from './request.ts'
import type { UnitOfWork } from './unit-of-work.ts'

/** Runs a collection's own rules around the commit, and words what goes wrong. */
export async function runRules(work: UnitOfWork, requestId?: string): Promise<void> {
  const { change, collection, plan } = work
  const { before, grants, rules } = plan
  const { caller, mode, runtime } = change
  const deadline = new Deadline(change)
  // No message may repeat a secret of any of these.
  const versions = [before?.document, 'save' in rules ? rules.save.intended : undefined]
  let known = before?.document
  let commitFailure: unknown

  async function commit(document?: StoredDocument, asked?: StoredDocument): Promise<void> {
    if (deadline.hasPassed) throw new Refusal('hook_failed', 'The request has timed out.')
    versions.push(document)
    try {
      await deadline.pausedFor(() =>
        commitDocument(work, { known, asked, document }).finally(() => deadline.renew()),
      )
    } catch (error) {
      throw (commitFailure = error)
    }
    known = document
  }

  const context = { caller, requestId, dryRun: mode === 'dry-run', isPrepared: mode === 'prepare' }
  const code = async (): Promise<void> => {
    work.returned =
      (await callRules(collection, rules, { ...context, stored: before?.document, commit })) ?? undefined
  }
  try {
    await (runsTeamCode(collection, rules) ? recordingEffects(work, deadline, code) : deadline.run(code))
    // A hook that swallows a failed write must not make it look like a success.
    if (commitFailure) throw commitFailure
  } catch (error) {
    let failure =
      commitFailure instanceof DuplicateKey
        ? duplicateRefusal(commitFailure, error)
        : explainFailure(commitFailure ?? error, runtime.limits)
    if (work.entry && !change.within) {
      const cause = failure instanceof Refusal ? ` ${failure.message}` : ''
      failure = new Refusal('hook_failed', `The change was saved, but a hook failed afterwards.${cause}`, {
        cause: error,
      })
    }
    if (!(failure instanceof Refusal)) throw failure
    const view = writingView(collection, grants, plan.action === 'replace')
    throw scrubbed(
      failure,
      view,
      versions.filter((document) => document !== undefined),
    )
  }
}

const hookless = new WeakMap<Behaviour, boolean>()

function runsTeamCode({ behaviour }: Collection, rules: Rules): boolean {
  if (!('save' in rules)) return 'operation' in rules || 'remove' in rules
  if (!hookless.has(behaviour)) hookless.set(behaviour, behaviour.restampIfHookless() !== undefined)
  return !hookless.get(behaviour)
}

async function callRules(
  { behaviour }: Collection,
  rules: Rules,
  write: Write & { commit(): Promise<void> },
): Promise<Returned | void> {
  if ('none' in rules) return
  if ('save' in rules) return behaviour.save({ ...rules.save, ...write })
  if ('prepared' in rules) return write.commit(rules.prepared)
  const loaded = { ...write, stored: write.stored as StoredDocument }
  return 'remove' in rules ? behaviour.remove(loaded) : rules.operation.run(loaded, rules.input)
}

/** The model may have put the duplicate in its own words. */
function duplicateRefusal(duplicate: DuplicateKey, thrown: unknown): Refusal {
  const issues = duplicate.issues()
  if (thrown instanceof Refusal && thrown.issues.length > 0) return thrown
  return invalid(
    thrown === duplicate
      ? issues
      : issues.map(({ path }) => ({ path, message: messageOf(thrown), isCustom: true })),
  )
}
