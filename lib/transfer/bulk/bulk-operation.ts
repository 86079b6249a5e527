import type { Collection } from '../../collections/collection.ts'
import { isDryRun, type Change } from '../../engine/change/change.ts'
import { permitOperation } from '../../engine/permit.ts'
import { runOperation } from '../../engine/write/operation.ts'
import { unchanged } from '../../engine/write/request.ts'
import { Refusal } from '../../errors.ts'
import type { BulkChange } from '../../protocol/transfer.ts'
import type { BulkAction } from './action.ts'

/** A document that the operation does not apply to is left, and is no failure unless they all are. */
export function bulkOperation(
  call: Change,
  collection: Collection,
  name: string,
  { parameters, preview }: BulkChange,
): Omit<BulkAction, 'weight'> {
  const operation = collection.operations.get(name)
  if (!operation)
    throw new Refusal('not_found', `${collection.pluralTitle} have no operation "${name.slice(0, 200)}".`)
  permitOperation(call, collection, name)
  operation.parameters.read(parameters)
  let selected = 0
  let left = 0
  return {
    title: operation.title,
    begin: ({ count }) => void (selected = count),
    apply: (change, snapshot) =>
      runOperation(change, collection, snapshot, name, parameters, { preview }).catch((error: unknown) => {
        if (!(error instanceof Refusal) || error.code !== 'not_applicable') throw error
        // A rehearsal for approval meets each document once more.
        if (change.mode === call.mode) left++
        return unchanged()
      }),
    async end() {
      if (left > 0 && left === selected && !isDryRun(call))
        throw new Refusal('not_applicable', `"${operation.title}" applies to none of these documents now.`)
      return operation.when ? { _notApplicable: left } : {}
    },
  }
}
