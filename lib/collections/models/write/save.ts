import { editsBetween, isAddressable } from '../../../fields/patches/edits.ts'
import type { Removal, Save } from '../../collection.ts'
import { Draft, type DescribedModel } from './draft.ts'
import { deleteMethodOf, updateQueryOf } from '../internals/hooks.ts'
import { invalidPathsOf } from '../internals/documents.ts'
import { interceptDelete } from '../internals/interceptions.ts'
import { refuseRehashed } from './rehashed.ts'
import { saveByUpdateQuery } from './update-query.ts'
import { stateOf } from '../values.ts'

export async function saveModel(described: DescribedModel, asked: Save): Promise<void> {
  const { stored, style, dryRun, isPrepared } = asked
  const write: Save = {
    ...asked,
    async commit(result) {
      if (stored && !dryRun && !isPrepared)
        refuseRehashed(described, stored, result, [...edits, ...bySetters])
      await asked.commit(result)
    },
  }
  const draft = new Draft(described, write)
  const { document, edits } = draft
  const bySetters = draft.setsVirtual ? editsBetween(stored, draft.result()) : []
  // A virtual's setter may only keep its value for a hook, and change no path.
  if (stored && write.issues.length === 0 && !document.isModified() && !draft.setsVirtual) {
    // Either a setter turned the edit into what was there, or it is one that Mongoose cannot see.
    if (invalidPathsOf(document).length === 0 && draft.changesNothing()) return
    // A secret that is put back is not loaded, and must not look like a new one.
    document.markModified((style !== 'revert' && edits[0]?.path[0]) || '_id')
  }
  const query = stored && !dryRun ? updateQueryOf(document.schema) : undefined
  const unvalidated = query && stateOf(document)
  // A deleted document comes back as it was, whatever its faults.
  if (stored || style !== 'revert') await draft.validate()
  if (dryRun) return write.commit(draft.result())
  if (!query) return draft.withSavesCommitted(() => document.save({ validateBeforeSave: false }))

  const byValidateHooks = editsBetween(unvalidated, stateOf(document), isAddressable)
  await saveByUpdateQuery(described, write, { document, query, edits: [...edits, ...byValidateHooks] })
}

export async function removeModel(described: DescribedModel, removal: Removal): Promise<void> {
  if (removal.dryRun) return removal.commit()
  const { stored } = removal
  const draft = new Draft(described, { ...removal, style: 'patch', intended: stored, issues: [] })
  const { document } = draft
  await interceptDelete(document, deleteMethodOf(document.constructor), async (where) => {
    await draft.requireMatch(where)
    await removal.commit()
  })
}
