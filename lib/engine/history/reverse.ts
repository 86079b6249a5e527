import { historyOf, type BatchRecord, type ChangeRecord } from '../../../models/change.ts'
import { viewOfGrants, writingView } from '../../access/view.ts'
import type { Collection } from '../../collections/collection.ts'
import { Refusal } from '../../errors.ts'
import { sameValue, type Snapshot, type StoredDocument } from '../../fields/bson/stored.ts'
import { keyOfId } from '../../fields/document-key.ts'
import { keysOfAll, objectFrom, own, valueAt } from '../../fields/objects.ts'
import { yieldIfBusy } from '../../fields/yield-if-busy.ts'
import { withIds } from '../../query/conditions.ts'
import type { Change } from '../change/change.ts'
import { isNamedAsStamp, stampsInHistory, withValuesOf } from '../effects/stamps.ts'
import { notUndone } from '../effects/take-back.ts'
import { permit, permitOperation, refuseIfReadOnly } from '../permit.ts'
import { passPreHandler } from '../pre-handler.ts'
import { findSnapshot } from '../read/document.ts'
import { toItem } from '../serialize.ts'
import { managedChanges } from '../write/managed.ts'
import {
  unchanged,
  type Found,
  type Plan,
  type Planned,
  type WriteRequest,
  type WriteResult,
} from '../write/request.ts'
import { write } from '../write/write.ts'
import { isAnyInScope } from './in-scope.ts'
import type { Lifetime } from './lifetimes.ts'
import { CHANGED_SINCE, DELETED_SINCE, EXISTS_AGAIN, revert, wholly } from './revert.ts'
import { lastVersionIn, snapshotIn } from './records.ts'
import { referrersInUndo } from './referrers-in-undo.ts'

/** Going back to before a record, or to the version that it holds. */
export interface Reversal {
  action: 'undo' | 'restore'
  collection: Collection
  record: ChangeRecord
  life: Lifetime
  /** It is known to have no effects, which saves asking. */
  isAlone?: boolean
}

const deletedSince = (): WriteResult =>
  unchanged(undefined, { clashes: [{ path: '', reason: DELETED_SINCE }] })

const outOfScope = (): WriteResult =>
  unchanged(undefined, { clashes: [{ path: '', reason: 'is now out of your reach' }] })

/** The one way in for undo and restore. A change to a life that is over never touches the document that has its id now. */
export async function reverse(change: Change, reversal: Reversal): Promise<WriteResult> {
  const { action, collection, record, life } = reversal
  const target = keyOfId(record.documentId, collection.idShape)
  const [before, after] = [snapshotIn(record.before), snapshotIn(record.after)]
  const isGone = async (): Promise<boolean> =>
    !life.isCurrent || !(await findSnapshot(change, collection, target, withIds([record.documentId])))
  const request = record.isSoftDelete
    ? putBack(change, { ...reversal, action: 'undo' }, after, before as Snapshot)
    : (action === 'restore' ? await isGone() : !after)
      ? await bringBack(change, reversal)
      : action === 'restore'
        ? putBack(change, reversal, undefined, lastVersionIn(record))
        : before
          ? putBack(change, reversal, after, before)
          : await takeAway(change, reversal, target)
  const command = { reverse: action, changeId: record._id.toHexString() }
  return write(change, collection, { target, command, ignores: 'query hooks', ...request })
}

function takingBack({ isAlone }: Reversal, record?: ChangeRecord | null): Plan['takesBack'] {
  return record?.isWatched && { changeId: record._id, hasNone: isAlone }
}

/** For a document that needs nothing done. Undoing a change again tries the effects that were left the first time. */
async function effectsOnly(
  change: Change,
  reversal: Reversal,
  result: WriteResult,
  hasNothingElse = false,
): Promise<Planned> {
  const { action, record, isAlone } = reversal
  if (action !== 'undo' || isAlone || !record.isWatched) return result
  if (!hasNothingElse && (await notUndone(change.runtime.store, [record])).length > 0) return result
  const { before, clashes } = result
  const { _id: undoes, operation } = record
  return {
    action,
    operation,
    undoes,
    before,
    clashes,
    grants: [],
    takesBack: takingBack(reversal, record),
    rules: { none: true },
  }
}

/** Takes the document from `from`, or from what it is now, to `to`. */
function putBack(change: Change, reversal: Reversal, from: Snapshot | undefined, to: Snapshot): WriteRequest {
  const { action, collection, record, life } = reversal
  const isUndo = action === 'undo'
  const operation = isUndo ? record.operation : undefined
  const isReplace = isUndo && record.action === 'replace'
  const permitted = operation
    ? permitOperation(change, collection, operation)
    : permit(change, collection, record.isSoftDelete ? 'create' : isReplace ? 'replace' : 'patch')
  const mayReplace =
    collection.replacesWhole && collection.policy.replace && permitted.every(({ replace }) => replace)
  // Whoever may run an operation may take back all that it did. A restore leaves a secret its present value.
  const reach =
    operation || record.isSoftDelete || (isReplace && collection.replacesWhole)
      ? wholly
      : { secret: isUndo, hidden: false, fixed: !isUndo && mayReplace, managed: isUndo }

  async function ifFound({ before, grants }: Found): Promise<Planned> {
    if (!life.isCurrent) return deletedSince()
    const view = writingView(collection, grants)
    const current = opened(collection, before.document)
    const stamps = isUndo ? (record.stamps ?? []) : await stampsOf(change, record)
    const [start, end] = [from ?? before, to].map(({ document }) =>
      withValuesOf(current, stamps, opened(collection, document)),
    ) as [StoredDocument, StoredDocument]
    const versions = { current, from: start, to: end }
    const { intended, clashes } = revert(versions, view.shape, { undeclared: view.undeclared, ...reach })
    const { softDelete } = collection
    if (softDelete?.isMarked(current)) {
      if (softDelete.isMarked(intended)) return deletedSince()
      // Only the undo of an edit or an operation that set the mark needs no right to bring a document back.
      if (!isUndo) permit(change, collection, 'create')
    }
    // The hooks may hide it for what is being taken back, or for its mark, but not for being another's by now.
    const unhidden = isUndo ? intended : withValuesOf(to.document, softDelete?.paths ?? [], before.document)
    if (!(await isAnyInScope(change, collection, [before.document, unhidden]))) return outOfScope()
    await yieldIfBusy()
    const isBack = (version: StoredDocument): boolean =>
      sameValue(revert({ ...versions, current: version }, collection.shape, wholly).intended, version)
    // What is hidden from the change's own author was set by a hook, which runs again.
    const isPartial =
      isUndo &&
      record.isWatched &&
      (clashes.length > 0 || (record.actor.id !== change.caller.id && !isBack(intended)))
    // Half of an operation would leave the document in a state that no operation makes.
    if (sameValue(intended, current) || (operation && clashes.length > 0)) {
      const result = unchanged(before, { clashes })
      return isPartial ? result : effectsOnly(change, reversal, result, isBack(start))
    }
    if (collection.preHandler) {
      const [old, wanted] = [toItem(collection, view, current), toItem(collection, view, intended)]
      const body = objectFrom(keysOfAll(old, wanted), (name) =>
        sameValue(own(old, name), own(wanted, name)) ? undefined : (own(wanted, name) ?? null),
      )
      await passPreHandler(change, collection, 'PATCH', {
        key: keyOfId(record.documentId, collection.idShape),
        body,
      })
    }
    const save = { style: 'revert' as const, shown: current, intended, precedent: to.document, issues: [] }
    const unlessStamped = stamps
      .filter((path) => !isNamedAsStamp(path))
      .map((path) => path.split('.'))
      .filter((path) => !from || sameValue(valueAt(current, path), valueAt(from.document, path)))
      .map((path) => ({ path, from: valueAt(current, path), to: valueAt(to.document, path) }))
    const takesBack = takingBack(reversal, record)
    const undoing = isUndo && { undoes: record._id, takesBack: takesBack && { ...takesBack, isPartial } }
    return {
      action: record.isSoftDelete ? 'restore' : action,
      operation,
      before,
      grants,
      clashes,
      ...undoing,
      isReplacement: isReplace,
      unlessStamped,
      referrers: softDelete?.isMarked(intended) ? referrersInUndo(change, collection, record) : undefined,
      rules: { save },
    }
  }
  return { grants: permitted, holds: { versions: [from, to] }, ifFound, ifMissing: deletedSince }
}

function opened({ behaviour }: Collection, stored: StoredDocument): StoredDocument {
  return behaviour.open?.(stored) ?? stored
}

function stampsOf({ runtime }: Change, { collection, documentId }: ChangeRecord): Promise<string[]> {
  return stampsInHistory(runtime.store, collection, [documentId])
}

/** Deletes a created document, unless it has been changed since. */
async function takeAway(change: Change, reversal: Reversal, key: string): Promise<WriteRequest> {
  const { collection, record, life } = reversal
  const grants = permit(change, collection, change.mode === 'rollback' ? 'create' : 'delete')
  if (life.isCurrent) await passPreHandler(change, collection, 'DELETE', { key })
  async function ifFound(found: Found): Promise<Planned> {
    if (!life.isCurrent) return unchanged()
    const current = opened(collection, found.before.document)
    const isAsCreated = (stamps: string[]): boolean => {
      const to = withValuesOf(current, stamps, opened(collection, lastVersionIn(record).document))
      return sameValue(revert({ current, from: current, to }, collection.shape, wholly).intended, current)
    }
    if (!isAsCreated([]) && !isAsCreated(await stampsOf(change, record)))
      return unchanged(found.before, { clashes: [{ path: '', reason: CHANGED_SINCE }] })
    const takesBack = takingBack(reversal, record)
    const referrers = referrersInUndo(change, collection, record)
    return { ...found, action: 'delete', undoes: record._id, takesBack, referrers, rules: { remove: true } }
  }
  return { grants, ifFound, ifMissing: () => effectsOnly(change, reversal, unchanged()) }
}

/** Stores a deleted document again, byte for byte. */
async function bringBack(change: Change, reversal: Reversal): Promise<WriteRequest> {
  const { collection, record, life } = reversal
  const grants = permit(change, collection, 'create')
  const exact = lastVersionIn(record)
  const ending =
    !life.deletion || life.deletion.equals(record._id)
      ? undefined
      : await historyOf(change.runtime.store.state).findOne({ _id: life.deletion })
  const deletion = record.after ? ending : record
  const intended = exact.document
  const lastVersion = ending ? lastVersionIn(ending).document : undefined
  if (lastVersion && managedChanges(collection.shape, lastVersion, intended).length > 0)
    throw new Refusal(
      'conflict',
      'This version has other read-only values. Bring it back from the trash first.',
    )
  // It may have become another's before it was deleted.
  const last =
    deletion &&
    deletion.actor.id !== change.caller.id &&
    deletion !== record &&
    lastVersionIn(deletion).document
  const unmarked = last && withValuesOf(intended, collection.softDelete?.paths ?? [], last)
  if (unmarked && !(await isAnyInScope(change, collection, [unmarked])))
    return { grants, ifFound: outOfScope, ifMissing: outOfScope }
  if (collection.preHandler) {
    const body = toItem(collection, viewOfGrants(collection, grants), intended)
    await passPreHandler(change, collection, 'POST', { body })
  }
  return {
    grants,
    ignores: 'all rules',
    holds: { versions: [exact] },
    ifFound: ({ before }) =>
      effectsOnly(
        change,
        reversal,
        unchanged(before, {
          clashes: sameValue(before.document, intended) ? [] : [{ path: '', reason: EXISTS_AGAIN }],
        }),
      ),
    ifMissing: () => ({
      action: 'restore',
      undoes: record.after ? undefined : record._id,
      takesBack: takingBack(reversal, deletion),
      grants,
      exact,
      lastVersion,
      rules: { save: { style: 'revert', intended, issues: [] } },
    }),
  }
}

/** Takes back the effects that a placeholder stands for. */
export function reverseUnfinished(
  change: Change,
  collection: Collection,
  { _id, standsFor, title }: BatchRecord,
): Promise<WriteResult> {
  refuseIfReadOnly(change)
  const plan: Plan = {
    action: 'undo',
    title: `Undo: ${title}`,
    undoes: _id,
    takesBack: standsFor && { changeId: standsFor },
    grants: [],
    rules: { none: true },
  }
  return write(change, collection, {
    grants: [],
    command: { reverse: 'undo', changeId: _id.toHexString() },
    ifMissing: () => plan,
  })
}
