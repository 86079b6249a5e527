import type { ObjectId } from 'mongodb'
import { historyOf, type ChangeRecord } from '../../../models/change.ts'
import { allOf } from '../../query/conditions.ts'
import type { Change } from '../change/change.ts'
import { snapshotIn } from '../history/records.ts'
import type { Pointer } from './pointers.ts'
import { identitiesAt } from './target-finder.ts'

const returning = new WeakMap<Change, Map<string, Promise<Set<string>>>>()

/** Whether the undo that a write is part of also brings its target back, which it may do in any order. */
export async function returnsWith(change: Change, undoes: ObjectId, pointer: Pointer): Promise<boolean> {
  const { target, shape, identity } = pointer
  const field = shape.foreignField ?? '_id'
  const history = historyOf<ChangeRecord>(change.runtime.store.state)

  async function read(): Promise<Set<string>> {
    const member = change.batchId && (await history.findOne({ _id: undoes }, { projection: { batchId: 1 } }))
    const whole = member?.batchId ?? undoes
    const identities = new Set<string>()
    const deletions = allOf([
      { collection: target.name, $or: [{ batchId: whole }, { effectOf: whole }] },
      { $or: [{ action: 'delete' }, { isSoftDelete: true }] },
    ])
    for await (const { before } of history.find(deletions, { projection: { before: 1 } }))
      for (const held of identitiesAt(snapshotIn(before)?.document ?? {}, field)) identities.add(held)
    return identities
  }

  let known = returning.get(change)
  if (!known) returning.set(change, (known = new Map()))
  const key = JSON.stringify([target.name, field])
  if (!known.has(key)) known.set(key, read())
  return (await known.get(key))?.has(identity) === true
}
