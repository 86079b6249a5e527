import { setTimeout as sleep } from 'node:timers/promises'
import { asCaller } from '../../engine/as-caller.ts'
import type { Call } from '../../engine/call.ts'
import { countPlanned } from '../../engine/read/count.ts'
import { readOptions } from '../../engine/read/options.ts'
import { planRead, viewsFor, type ReadPlan } from '../../engine/read/plan.ts'
import { documentsOf } from '../../engine/store.ts'
import { keyOfId } from '../../fields/document-key.ts'
import { resolvePath } from '../../fields/paths.ts'
import { identityOf } from '../../fields/bson/stored.ts'
import type { View } from '../../access/view.ts'
import type { LiveChange } from '../../protocol/insight.ts'
import { allOf, isUnconditional, withIds } from '../../query/conditions.ts'
import { listen, MOST_CHANGES, type Change } from './feed.ts'

const PAUSE_MS = 400

interface WatchOptions {
  signal: AbortSignal
  /** Asked before anything is told, and while nothing happens. */
  isStillAllowed(): Promise<boolean>
  /** Called at every turn, with what changed since the last if anything did. */
  onTurn(change: LiveChange | undefined): void
}

/** Tells which of the documents that a plan finds have changed, until it is aborted or the caller's rights lapse. */
export async function watch(
  call: Call,
  plan: ReadPlan,
  { signal, isStillAllowed, onTurn }: WatchOptions,
): Promise<void> {
  const pending: Change[] = []
  let failure: { error: unknown } | undefined
  const stop = listen(call.runtime.store, plan.collection.name, {
    onChange: (change) => pending.length <= MOST_CHANGES && pending.push(change),
    onFailure: (error) => (failure = { error }),
  })
  try {
    const sift = await (isUnconditional(plan.filter) && !plan.collection.behaviour.scope
      ? everyRow(plan)
      : someRows(call, plan))
    for (let pause = PAUSE_MS; !signal.aborted;) {
      await sleep(pause, undefined, { signal })
      if (!(await isStillAllowed())) return
      const failed = failure
      const started = performance.now()
      const changes = pending.splice(0)
      const isSweeping = changes.length > MOST_CHANGES || changes.some(({ id }) => id === undefined)
      const keys = changes.length > 0 ? await sift(isSweeping ? [] : changes) : []
      onTurn(isSweeping || keys === null ? { keys: null } : keys.length > 0 ? { keys } : undefined)
      if (failed) throw failed.error
      // A costly row rule is asked less often, so that one viewer cannot keep the database busy.
      pause = Math.max(PAUSE_MS, 4 * (performance.now() - started))
    }
  } finally {
    stop()
  }
}

/** The keys of the changed documents that the caller may hear of. Null when their rows are no longer the same. */
type ChangeFilter = (changes: Change[]) => Promise<string[] | null>

function isSeen({ paths }: Change, { shape, undeclared }: View): boolean {
  const isVisible = (path: string): boolean => {
    const resolved = resolvePath(shape, path, undeclared)
    return typeof resolved !== 'string' || (resolved === 'unknown' && undeclared)
  }
  return paths === undefined || paths.some(isVisible)
}

function keysOf({ collection }: ReadPlan, changes: Change[]): string[] {
  return [...new Set(changes.map(({ id }) => keyOfId(id, collection.idShape)))]
}

async function everyRow(plan: ReadPlan): Promise<ChangeFilter> {
  return async (changes) =>
    keysOf(
      plan,
      changes.filter((change) => isSeen(change, plan.view)),
    )
}

/** A document that has left the caller's rows can no longer be matched. The count of those rows tells of it. */
async function someRows(call: Call, first: ReadPlan): Promise<ChangeFilter> {
  const { store } = call.runtime
  const { collection } = first
  let { total } = await countPlanned(call, first)
  return async (changes) => {
    // What a find hook adds can change while the caller listens: with the time, or with their tenant.
    const plan = collection.behaviour.scope
      ? await asCaller(call, () => planRead(call, collection, {}))
      : first
    if (isUnconditional(plan.filter)) return (await everyRow(plan))(changes)
    const before = total
    total = (await countPlanned(call, plan)).total
    if (total !== before) return null
    const filter = allOf([plan.filter, withIds(changes.map(({ id }) => id))])
    const projection = plan.grants.length === 1 ? { _id: 1 } : {}
    const options = { projection, ...readOptions(call, plan.collection) }
    const documents = await documentsOf(store, plan.collection).find(filter, options).toArray()
    const views = await viewsFor(call, plan, documents)
    const viewsById = new Map(documents.map(({ _id }, index) => [identityOf(_id), views[index]]))
    const seen = changes.filter((change) => {
      const view = viewsById.get(identityOf(change.id))
      return view !== undefined && isSeen(change, view)
    })
    return keysOf(plan, seen)
  }
}
