import { historyOf } from '../../../models/change.ts'
import { grantsOf } from '../../access/view.ts'
import type { Effect } from '../../protocol/history.ts'
import type { Change } from '../change/change.ts'
import { notUndone } from '../effects/take-back.ts'
import { notPending, recordBatches, snapshotIn } from '../history/records.ts'
import type { Plan } from '../write/request.ts'
import { allowanceBeside, kindOfWrite } from './allowance.ts'
import type { Allowance } from './review.ts'
import { changedFields } from './touched.ts'

const ACTIONS = { create: 'restore', patch: 'update', delete: 'delete' } as const

interface TakenBack {
  documents: number
  allowance: Allowance
  /** Those that the caller's rules are about. */
  guarded: Effect[]
}

/** An undo takes effects back by their bytes, past the write path. So they are judged here, as the caller's own writes. */
export async function takenBackBy(change: Change, { takesBack }: Plan): Promise<TakenBack> {
  const taken: TakenBack = { documents: 0, allowance: Infinity, guarded: [] }
  if (!takesBack || takesBack.hasNone || takesBack.isPartial) return taken
  const { runtime, caller } = change
  const effects = historyOf(runtime.store.state).find(
    { batchId: takesBack.changeId, effectOf: { $exists: true }, ...notPending },
    { sort: { _id: 1 } },
  )
  for await (const records of recordBatches(effects)) {
    for (const record of await notUndone(runtime.store, records)) {
      const collection = runtime.collections.get(record.collection)
      if (!collection || grantsOf(runtime, caller.roles, collection).length === 0) continue
      const [from, to] = [record.after, record.before].map((bytes) => snapshotIn(bytes)?.document)
      const kind = kindOfWrite(collection, from, to)
      const paths = kind === 'patch' ? changedFields(collection.shape, from, to).map(({ path }) => path) : []
      const allowance = allowanceBeside(change, collection, kind, paths)
      taken.documents++
      taken.allowance = Math.min(taken.allowance, allowance)
      if (allowance === Infinity) continue
      const effect = { collection: collection.name, action: ACTIONS[kind], count: 1 }
      const same = taken.guarded.find(
        (one) => one.collection === effect.collection && one.action === effect.action,
      )
      if (same) same.count++
      else taken.guarded.push(effect)
    }
  }
  return taken
}
