import type { Collection } from '../../collections/collection.ts'
import { countTakenAlong } from '../../engine/change/batches.ts'
import { isDryRun, type Change } from '../../engine/change/change.ts'
import { permit, unlessRefused } from '../../engine/permit.ts'
import { keyOfTarget } from '../../engine/write/load.ts'
import { takeTurn } from '../../engine/write/locks.ts'
import { addEffect, Blocked } from '../../engine/write/referrers/blocked.ts'
import { stubOf } from '../../engine/write/referrers/finder.ts'
import { linksTo, reachesItself } from '../../engine/write/referrers/links.ts'
import { MOST_REFERRERS, Survey } from '../../engine/write/referrers/survey.ts'
import { deletionOf, goingToo, movesToDeleted, removeDocument } from '../../engine/write/remove.ts'
import type { StoredDocument } from '../../fields/bson/stored.ts'
import { keyOfId } from '../../fields/document-key.ts'
import type { DeleteEffect, ReferrerChoice } from '../../protocol/deletion.ts'
import type { BulkAction } from './action.ts'

/** Each document goes together with its referrers, or stays together with them. */
export async function bulkDelete(
  call: Change,
  collection: Collection,
  choice: ReferrerChoice,
): Promise<Omit<BulkAction, 'weight'>> {
  permit(call, collection, 'delete')
  const deletion = await deletionOf(call, collection, choice)
  const goesInTurn = !isDryRun(call) && reachesItself(call, collection, choice)
  const isCounted = isDryRun(call) && linksTo(call, collection).length > 0
  const passed: StoredDocument[] = []
  const restricting: DeleteEffect[] = []
  let takenAlong = 0
  return {
    title: 'Delete',
    begin({ has }) {
      if (deletion.heir && has(keyOfId(deletion.heir._id, collection.idShape))) throw movesToDeleted()
      deletion.goingToo = goingToo((id) => has(keyOfId(id, collection.idShape)))
    },
    async apply(change, snapshot) {
      const endTurn =
        goesInTurn && (await takeTurn(call.runtime.store, collection, `\0delete ${change.batchId}`))
      try {
        // An earlier one may have changed it, or taken it along.
        const target = goesInTurn ? keyOfTarget(collection, snapshot) : snapshot
        const result = await removeDocument(change, collection, target, {}, deletion)
        if (goesInTurn && !isDryRun(change)) takenAlong += result.takenAlong ?? 0
        if (isCounted && passed.length <= MOST_REFERRERS)
          passed.push(stubOf(call, collection, snapshot.document))
        return result
      } catch (error) {
        for (const effect of error instanceof Blocked ? error.effects : [])
          if (effect.action === 'restrict') addEffect(restricting, effect)
        throw error
      } finally {
        if (endTurn) endTurn()
      }
    },
    async end(summary) {
      countTakenAlong(summary, takenAlong)
      if (!isDryRun(call) || passed.length > MOST_REFERRERS) return {}
      // Together, so that a referrer of two of them counts once.
      const question = { ...deletion, countsKept: true }
      const survey = await Survey.of(call, { collection, stubs: passed }, question).catch(unlessRefused)
      if (!survey) return {}
      for (const effect of restricting) addEffect(survey.effects, effect)
      return { _effects: survey.effects }
    },
  }
}
