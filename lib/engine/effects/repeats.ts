// An undo runs the document's hooks, since they may work a value out anew or tell another system. But what they
// did the first time is taken back by its bytes, so a hook that counts would count twice.
import { historyOf, type ChangeRecord } from '../../../models/change.ts'
import { identityOf, numberOf, sameValue } from '../../fields/bson/stored.ts'
import { editsBetween, type Edit } from '../../fields/patches/edits.ts'
import { snapshotIn, withExactId } from '../history/records.ts'
import type { UnitOfWork } from '../write/unit-of-work.ts'
import { isNamedAsStamp } from './stamps.ts'
import { notUndone, withdrawEffects } from './take-back.ts'

/** Withdraws what hooks wrote during an undo, except where it is needed. What that puts right is not taken back again. */
export async function withdrawRepeats(work: UnitOfWork): Promise<void> {
  const { takesBack, rules } = work.plan
  if (!takesBack || !work.hasEffects) return
  const { store } = work.change.runtime
  const history = historyOf(store.state)
  const byHooks = { batchId: work.id, undoes: { $exists: false }, isOnReferrer: { $exists: false } }
  const earlier = { batchId: takesBack.changeId }
  // Deleting a created document may cascade to documents that came later, and its hooks must then account for those.
  const isCascade =
    'remove' in rules &&
    (await history.countDocuments({ ...byHooks, action: 'delete' })) >
      (await history.countDocuments({ ...earlier, action: { $in: ['create', 'restore'] } }))

  await withdrawEffects(work.change.runtime, byHooks, async (records) => {
    const same = {
      collection: records[0]?.collection,
      documentId: { $in: records.map(({ documentId }) => documentId) },
    }
    const originals = (await history.find({ ...same, ...earlier }, { sort: { _id: -1 } }).toArray()).map(
      withExactId,
    )
    const standing = new Set(await notUndone(store, originals))
    const originalsOf = byDocument(originals)
    const [repeats, mended] = [new Set<ChangeRecord>(), [] as ChangeRecord[]]
    for (const [identity, writes] of byDocument(records)) {
      const all = originalsOf.get(identity) ?? []
      const left = all.filter((one) => standing.has(one))
      const needed = writes.filter(
        (write) =>
          takesBack.isPartial ||
          (isCascade && all.length === 0) ||
          (write.before && write.after
            ? isNeeded(
                write,
                writes,
                left,
                all.filter((one) => !standing.has(one)),
              )
            : write.before && 'remove' in rules),
      )
      for (const write of writes) if (!needed.includes(write)) repeats.add(write)
      const paths = new Set(needed.flatMap((write) => [...editsIn(write).keys()]))
      const isGone = needed.some(({ after }) => !after)
      if (needed.length > 0)
        mended.push(
          ...left.filter((one) => isGone || [...editsIn(one).keys()].every((path) => paths.has(path))),
        )
    }
    if (mended.length > 0)
      await history.updateMany(
        { _id: { $in: mended.map(({ _id }) => _id) } },
        { $set: { mendedBy: work.id } },
      )
    return records.filter((record) => repeats.has(record))
  })
}

function byDocument(records: ChangeRecord[]): Map<string, ChangeRecord[]> {
  const groups = new Map<string, ChangeRecord[]>()
  for (const record of records) {
    const identity = identityOf(record.documentId)
    if (!groups.has(identity)) groups.set(identity, [])
    groups.get(identity)?.push(record)
  }
  return groups
}

/** All are of one document, newest first: the hooks' `writes`, and the earlier effects that are `left` or `takenBack`. */
function isNeeded(
  write: ChangeRecord,
  writes: ChangeRecord[],
  left: ChangeRecord[],
  takenBack: ChangeRecord[],
): boolean {
  const edits = [...editsIn(write)]
  const editsAt = (path: string, records: ChangeRecord[]): Edit[] =>
    records.flatMap((one) => editsIn(one).get(path) ?? [])
  // It only looked derived, if it takes away once more exactly what has been taken back.
  if (write.isDerived)
    return !edits.some(([path, edit]) =>
      editsAt(path, takenBack).some((first) => stepOf(first) + stepOf(edit) === 0 && stepOf(edit) !== 0),
    )
  // A count that has moved on cannot go back by its bytes, so the hook's own correction is the only one.
  return edits.some(([path, edit]) => {
    const [latest] = editsAt(path, left)
    return (
      latest && stepOf(latest) * stepOf(edit) < 0 && !sameValue(latest.to, editsAt(path, writes).at(-1)?.from)
    )
  })
}

const knownEdits = new WeakMap<ChangeRecord, Map<string, Edit>>()

/** By dotted path, without stamps. */
function editsIn(record: ChangeRecord): Map<string, Edit> {
  const { before, after, stamps = [] } = record
  const edits =
    knownEdits.get(record) ??
    new Map(
      editsBetween(snapshotIn(before)?.document ?? {}, snapshotIn(after)?.document ?? {})
        .map((edit) => [edit.path.join('.'), edit] as const)
        .filter(([path]) => !isNamedAsStamp(path) && !stamps.includes(path)),
    )
  knownEdits.set(record, edits)
  return edits
}

/** How far a number, or the length of a list, has moved. */
function stepOf({ from, to }: Edit): number {
  const sizeOf = (value: unknown): number =>
    Array.isArray(value) ? value.length : (numberOf(value ?? 0) ?? NaN)
  return sizeOf(to) - sizeOf(from)
}
