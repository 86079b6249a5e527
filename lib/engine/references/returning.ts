import type { ObjectId } from 'mongodb'
import { historyOf, type ChangeRecord } from '../../../models/change.ts'
import { allOf, type Condition } from '../../query/conditions.ts'
import type { Change } from '../change/change.ts'
import { snapshotIn } from '../history/records.ts'
import type { Pointer } from './pointers.ts'
import { identitiesAt } from './target-finder.ts'

const DELETIONS = { $or: [{ action: 'delete' }, { isSoftDelete: true }] }

const readings = new WeakMap<Change, Map<string, Promise<Set<string>>>>()

/** Whether the undo that a write is part of also brings its target back, which it may do in any order. */
export function returnsWith(change: Change, undoes: ObjectId, pointer: Pointer): Promise<boolean> {
  return wasDeleted(change, pointer, 'undone', async () => {
    const history = historyOf<ChangeRecord>(change.runtime.store.state)
    const member = change.batchId && (await history.findOne({ _id: undoes }, { projection: { batchId: 1 } }))
    const whole = member?.batchId ?? undoes
    return { $or: [{ batchId: whole }, { effectOf: whole }] }
  })
}

/** Whether history holds the deletion of a target, from which it could be brought back. */
export async function isInTrash(change: Change, pointer: Pointer): Promise<boolean> {
  const { target, shape, value } = pointer
  if (shape.foreignField) return wasDeleted(change, pointer, 'all', async () => ({}))
  const last = await historyOf<ChangeRecord>(change.runtime.store.state).findOne(
    { collection: target.name, documentId: { $eq: value } },
    { sort: { _id: -1 }, projection: { action: 1, isSoftDelete: 1 } },
  )
  return last?.action === 'delete' || last?.isSoftDelete === true
}

/** Whether one of some deletions took the target. A request reads those of one `name` once. */
async function wasDeleted(
  change: Change,
  { target, shape, identity }: Pointer,
  name: string,
  among: () => Promise<Condition>,
): Promise<boolean> {
  const field = shape.foreignField ?? '_id'

  async function read(): Promise<Set<string>> {
    const identities = new Set<string>()
    const deletions = allOf([{ collection: target.name }, await among(), DELETIONS])
    const history = historyOf<ChangeRecord>(change.runtime.store.state)
    for await (const { before } of history.find(deletions, { projection: { before: 1 } }))
      for (const held of identitiesAt(snapshotIn(before)?.document ?? {}, field)) identities.add(held)
    return identities
  }

  let known = readings.get(change)
  if (!known) readings.set(change, (known = new Map()))
  const key = JSON.stringify([name, target.name, field])
  if (!known.has(key)) known.set(key, read())
  return (await known.get(key))?.has(identity) === true
}
