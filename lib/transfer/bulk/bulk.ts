import type { Collection } from '../../collections/collection.ts'
import { isDryRun, type Change } from '../../engine/change/change.ts'
import { runBatch, type Batch } from '../../engine/change/batches.ts'
import { planRead, viewsFor, type ReadPlan } from '../../engine/read/plan.ts'
import { loadDocuments } from '../../engine/read/streaming/stream.ts'
import { linkTo } from '../../engine/serialize.ts'
import { unchanged } from '../../engine/write/request.ts'
import { ScratchFile } from '../../engine/change/scratch-file.ts'
import { idsOfKey } from '../../fields/document-key.ts'
import { Refusal } from '../../errors.ts'
import type { Snapshot } from '../../fields/bson/stored.ts'
import type { BulkReply, BulkRequest } from '../../protocol/transfer.ts'
import { allOf, withIds } from '../../query/conditions.ts'
import type { BulkAction } from './action.ts'
import { bulkAction } from './bulk-action.ts'
import { keysOfIds } from '../options.ts'
import { select, type Selection } from '../selection.ts'
import { truncateProblems, problemsIn, Tally, type ProgressListener } from '../tally.ts'
import { inWaves, createLoadLimiter, settleJobs } from '../waves.ts'

/** Makes one change to many documents, as one entry in the activity list. */
export async function changeInBulk(
  change: Change,
  collection: Collection,
  request: BulkRequest,
  watcher: ProgressListener = {},
): Promise<BulkReply> {
  const action = await bulkAction(change, collection, request)
  const { ids, where, q, search, filter, params } = request
  const plan = await planRead(change, collection, {
    ids: ids && keysOfIds(ids),
    where,
    q,
    search,
    filter,
    params,
  })
  const file = await ScratchFile.open()
  try {
    // The set is fixed first, so that a document which the change makes match, or moves, is not met again.
    const selection = await select(change, plan, file)
    const { count, digest } = selection
    refuseIfChanged(selection, request)
    action.begin?.(selection)
    watcher.signal?.throwIfAborted()

    let tally!: Tally
    let added: Partial<BulkReply> | undefined
    const { changeId } = await runBatch(
      change,
      collection,
      { action: 'bulk', title: action.title, total: count },
      async (batch) => {
        if (request.delete) batch.summary.deleted = 0
        tally = new Tally(batch, collection, watcher)
        await applyToEach(batch, plan, selection, action, tally)
        added = await action.end?.(batch.summary)
      },
    )
    if (!isDryRun(change)) tally.refuseIfAllDenied()
    return { ...tally.reply(changeId), ...added, _selection: { count, digest } }
  } finally {
    await file.close()
  }
}

function refuseIfChanged(
  { count, digest }: Selection,
  { expectedCount = count, expectedDigest = digest }: BulkRequest,
): void {
  const now = count === 1 ? '1 document matches' : `${count} documents match`
  if (count !== expectedCount)
    throw new Refusal('conflict', `${now} now, not ${expectedCount}, so nothing was changed.`)
  if (digest !== expectedDigest)
    throw new Refusal('conflict', 'Other documents match now than in the preview, so nothing was changed.')
}

function applyToEach(
  { change }: Batch,
  plan: ReadPlan,
  selection: Selection,
  action: BulkAction,
  tally: Tally,
): Promise<void> {
  const { collection } = plan
  return inWaves(selection.keys(), {
    weigh: ({ length }) => length + action.weight,
    isStopped: () => tally.isStopped(),
    async run(some, defer) {
      const filter = allOf([withIds(some.map((key) => idsOfKey(key, collection.idShape)[0])), plan.filter])
      const snapshots: Snapshot[] = []
      const overload = createLoadLimiter()
      for await (const found of loadDocuments(change, { ...plan, filter, sort: [], joined: [] })) {
        const fitting = overload(found)
        if (defer && fitting !== undefined) {
          defer(some, fitting)
          return { documents: [], outcomes: [], gone: 0 }
        }
        snapshots.push(...found)
      }
      const outcomes = await settleJobs(
        snapshots.map((snapshot) => ({
          weight: snapshot.bytes.length + action.weight,
          begin: () => action.apply(change, snapshot),
        })),
      )
      return {
        documents: snapshots.map(({ document }) => document),
        outcomes,
        gone: some.length - snapshots.length,
      }
    },
    async take({ documents, outcomes, gone }) {
      const views = outcomes.some((outcome) => outcome instanceof Refusal)
        ? await viewsFor(change, plan, documents)
        : []
      for (const [index, outcome] of outcomes.entries()) {
        if (!(outcome instanceof Refusal)) await tally.count(outcome)
        else
          tally.fail(
            {
              document: linkTo(collection, views[index] ?? plan.view, documents[index] ?? {}),
              problems: truncateProblems(problemsIn(outcome)),
            },
            outcome,
          )
      }
      for (let left = 0; left < gone; left++) await tally.count(unchanged())
      tally.showProgress()
    },
  })
}
