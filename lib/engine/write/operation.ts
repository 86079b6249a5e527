import type { View } from '../../access/view.ts'
import type { Collection, Operation } from '../../collections/collection.ts'
import { Refusal } from '../../errors.ts'
import { identityOf, type StoredDocument } from '../../fields/bson/stored.ts'
import { excerptOf } from '../../fields/cells/cell.ts'
import { idsOfKey } from '../../fields/document-key.ts'
import { valueAt } from '../../fields/objects.ts'
import { fieldPaths } from '../../fields/paths.ts'
import { mentionedPaths } from '../../query/mentions.ts'
import { isDryRun, type Change } from '../change/change.ts'
import { explainFailure } from '../database/failure.ts'
import { withLease } from '../lease.ts'
import { hidesCondition, meetsCondition } from '../offers.ts'
import { permitOperation } from '../permit.ts'
import { passPreHandler } from '../pre-handler.ts'
import { toItem } from '../serialize.ts'
import { keyOfTarget } from './load.ts'
import { takeTurn } from './locks.ts'
import { seenAs } from './report.ts'
import type { Target, WriteOptions, WriteRequest, WriteResult } from './request.ts'
import { write } from './write.ts'

/** With `preview: false`, here or in the config, a dry run checks the parameters, the permission and `when`, and calls no code. */
export async function runOperation(
  change: Change,
  collection: Collection,
  target: Target,
  name: string,
  parameters: unknown,
  { preview, ...options }: WriteOptions & Pick<Operation, 'preview'> = {},
): Promise<WriteResult> {
  const operation = collection.operations.get(name)
  if (!operation)
    throw new Refusal('not_found', `${collection.pluralTitle} have no operation "${name.slice(0, 200)}".`)
  const isSkipped = isDryRun(change) && (preview === false || operation.preview === false)
  // A caller's own dry run must not tell them what a hidden field holds.
  const isAskedFor = isDryRun(change) && !change.review?.isRehearsal && !change.approval
  const request: WriteRequest = {
    ...options,
    target,
    grants: permitOperation(change, collection, name),
    repeatable: operation.repeatable,
    command: { operation: name, parameters, requestId: options.requestId },
    holds: { sent: parameters },
    async ifFound(found) {
      const { before } = found
      const input = operation.parameters.read(parameters)
      const plan = { ...found, action: 'operation', operation: name, rules: { operation, input } } as const
      if (operation.when) {
        const { view } = await seenAs(change, collection, { before })
        if (isAskedFor && hidesCondition(view, operation)) return { ...plan, isUncalled: true }
        // The commit is on condition that the document is still this very version.
        const [isMet] = await meetsCondition(change, collection, operation, [before.document])
        if (!isMet) throw notApplicable(collection, operation, view, before.document)
      }
      return { ...plan, isUncalled: isSkipped }
    },
  }
  const key = keyOfTarget(collection, target)
  await passPreHandler(change, collection, 'PATCH', { key })
  if (isDryRun(change) || !operation.isExclusive) return write(change, collection, request)
  return writeAlone(change, collection, key, request)
}

/** To lose a race at the commit is too late for code that has called a service. So the document is loaded under a lease. */
async function writeAlone(
  change: Change,
  collection: Collection,
  key: string,
  request: WriteRequest,
): Promise<WriteResult> {
  const { store, limits } = change.runtime
  const name = `operation ${collection.name} ${identityOf(idsOfKey(key, collection.idShape)[0] ?? key)}`
  const busy = 'Another operation is running on this document. Try again.'
  const endTurn = await takeTurn(store, collection, `\0${name}`)
  try {
    const work = (): Promise<WriteResult> => write(change, collection, { ...request, target: key })
    return await store.monitor.whileConnected(withLease(store, name, busy, work))
  } catch (error) {
    throw explainFailure(error, limits)
  } finally {
    endTurn()
  }
}

/** It names the plain values that `when` is about, if the caller can see them all. */
function notApplicable(
  collection: Collection,
  operation: Operation,
  view: View,
  stored: StoredDocument,
): Refusal {
  const paths = hidesCondition(view, operation) ? [] : mentionedPaths(operation.when)
  const item = toItem(collection, view, stored)
  const facts = fieldPaths(view.shape).flatMap(({ path, field }) => {
    const value = paths.includes(path) ? valueAt(item, path.split('.')) : undefined
    if (value === undefined || typeof value === 'object') return []
    return `${field.label} is ${excerptOf(JSON.stringify(value), 100)}.`
  })
  const verdict = `"${operation.title}" does not apply to this ${collection.title.toLowerCase()} now.`
  return new Refusal('not_applicable', [verdict, ...facts].join(' '))
}
