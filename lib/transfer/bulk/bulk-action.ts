import { writingView } from '../../access/view.ts'
import type { Collection } from '../../collections/collection.ts'
import { isDryRun, type Change } from '../../engine/change/change.ts'
import { permit } from '../../engine/permit.ts'
import { patchDocument } from '../../engine/write/edit.ts'
import { UNKNOWN_FIELD } from '../../fields/kinds/object.ts'
import { resolvePath } from '../../fields/paths.ts'
import { invalid } from '../../errors.ts'
import type { BulkChange } from '../../protocol/transfer.ts'
import { valuesInJson } from '../../fields/cells/value-count.ts'
import { weightOf } from '../waves.ts'
import type { BulkAction } from './action.ts'
import { bulkDelete } from './bulk-delete.ts'
import { bulkOperation } from './bulk-operation.ts'

/** What would fail for every document is refused here, once. */
export async function bulkAction(
  call: Change,
  collection: Collection,
  request: BulkChange,
): Promise<BulkAction> {
  const { patch = {}, unset = [], operation: name, parameters, preview } = request
  // Whoever sends it expects nothing to be written.
  if (preview !== undefined && !isDryRun(call))
    throw invalid([{ path: 'preview', message: 'needs dryRun=true' }])
  const sent = JSON.stringify([patch, unset, parameters])
  const weight = weightOf(sent.length, valuesInJson(sent, Infinity))
  if (request.delete) return { ...(await bulkDelete(call, collection, request)), weight }
  if (name !== undefined) return { ...bulkOperation(call, collection, name, request), weight }
  const view = writingView(collection, permit(call, collection, 'patch'))
  const isUnknown = (path: string, mayBeUndeclared: boolean): boolean => {
    const resolved = resolvePath(view.shape, path, mayBeUndeclared && view.undeclared)
    return resolved === 'unknown' || resolved === 'withheld'
  }
  const unknown = [
    ...Object.keys(patch).filter((path) => isUnknown(path, patch[path] === null)),
    ...unset.filter((path) => isUnknown(path, true)),
  ]
  if (unknown.length > 0) throw invalid(unknown.map((path) => ({ path, message: UNKNOWN_FIELD })))
  return {
    title: 'Edit',
    weight,
    apply: (change, snapshot) => patchDocument(change, collection, snapshot, { merge: patch, unset }),
  }
}
