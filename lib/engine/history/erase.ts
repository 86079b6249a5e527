import type { Filter } from 'mongodb'
import { historyOf, type ChangeRecord } from '../../../models/change.ts'
import { isAdmin } from '../../access/role.ts'
import type { Collection } from '../../collections/collection.ts'
import { Refusal } from '../../errors.ts'
import { keyOfId } from '../../fields/document-key.ts'
import { isUnconditional, type Condition } from '../../query/conditions.ts'
import { eraseRequests } from '../approval/outcome.ts'
import type { Call } from '../call.ts'
import { isDryRun, type Change } from '../change/change.ts'
import { refuseIfReadOnly } from '../permit.ts'
import { scopeOf } from '../scope.ts'
import { Lifetimes } from './lifetimes.ts'
import { cursorBatches } from './records.ts'
import { changeIdOf, noSuchChange, recordedId, requireKnown, scopeVerdicts } from './lookup.ts'

/** Erasing only some changes would mix up the lives of an id, so it is all of them or none. */
async function refuseIfShared(
  call: Call,
  collection: Collection,
  scope: Condition,
  changes: Filter<ChangeRecord>,
): Promise<void> {
  if (isUnconditional(scope)) return
  for await (const isKnown of scopeVerdicts(call, collection, scope, changes)) {
    if (!isKnown)
      throw new Refusal('forbidden', "Part of this history is out of your reach, by the model's find hooks.")
  }
}

/** Erases all that is recorded of an id or, given one of its changes, of that life alone. */
export async function eraseHistory(
  change: Change,
  collection: Collection,
  key: string,
  changeId?: string,
): Promise<void> {
  if (!isAdmin(change.caller)) throw new Refusal('forbidden', 'Only an admin may erase history.')
  refuseIfReadOnly(change)
  const documentId = await recordedId(change, collection, key)
  const lives = await Lifetimes.of(change, collection.name, [documentId])
  let filter = lives.changesOf(documentId, lives.all(documentId))
  // A scope that is the same for everyone must not make a hidden document's history impossible to erase.
  const scope = change.runtime.withCaller ? await scopeOf(change, collection, 'one') : {}
  await requireKnown(change, collection, scope, documentId, filter)
  if (changeId !== undefined) {
    const _id = changeIdOf(changeId, 'bad_query')
    if (
      !(await historyOf(change.runtime.store.state).findOne({ ...filter, _id }, { projection: { _id: 1 } }))
    )
      throw noSuchChange()
    filter = lives.changesOf(documentId, lives.withDependants(lives.at({ _id, documentId })))
  }
  await refuseIfShared(change, collection, scope, filter)
  if (isDryRun(change)) return
  const history = historyOf(change.runtime.store.state)
  // Nothing else leads to the effects on a collection that the config does not list.
  const unlisted = { collection: { $nin: [...change.runtime.collections.keys()] } }
  for await (const writes of cursorBatches(
    history.find({ ...filter, isWatched: true }, { projection: { _id: 1 }, batchSize: 1000 }),
  ))
    await history.deleteMany({ batchId: { $in: writes.map(({ _id }) => _id) }, ...unlisted })
  await eraseRequests(change.runtime, collection.name, keyOfId(documentId, collection.idShape))
  const { deletedCount } = await history.deleteMany(filter)
  change.runtime.log.info(
    { collection: collection.name, key, entries: deletedCount, actor: change.caller.id },
    'history erased',
  )
}
