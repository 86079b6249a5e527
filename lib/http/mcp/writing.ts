import { z } from 'zod'
import type { Collection } from '../../collections/collection.ts'
import type { Call } from '../../engine/call.ts'
import { beginChange, isDryRun, type Change } from '../../engine/change/change.ts'
import { collectionNamed, noSuchDocument } from '../../engine/collections.ts'
import { undoChange } from '../../engine/history/undo.ts'
import { etagOf } from '../../engine/serialize.ts'
import { createDocument } from '../../engine/write/create.ts'
import { patchDocument } from '../../engine/write/edit.ts'
import { runOperation } from '../../engine/write/operation.ts'
import { deletionOf, removeDocument } from '../../engine/write/remove.ts'
import { describeWrite, writeReply } from '../../engine/write/report.ts'
import type { WriteResult } from '../../engine/write/request.ts'
import { ReferrerChoice } from '../../protocol/deletion.ts'
import { MOST_NOTE_CHARACTERS } from '../../protocol/note.ts'
import { refuseStandIns } from './abridge.ts'
import { inCollection, members, oneDocument, tool } from './tool.ts'

const writing = z
  .object({
    dryRun: z
      .boolean()
      .describe(
        'Check and report, and store nothing. `needsApproval` then tells if the write would wait for a person.',
      ),
    note: z
      .string()
      .max(MOST_NOTE_CHARACTERS)
      .describe('Why, for the history and for whoever must approve it.'),
  })
  .partial()

const changing = oneDocument.extend(writing.shape).extend({
  version: z
    .string()
    .optional()
    .describe(
      'From read, or from your last write. If anyone has changed the document since, the write is refused.',
    ),
})

/** The team's hooks and operations may call other services. */
const overwrites = { readOnlyHint: false, destructiveHint: true, idempotentHint: false, openWorldHint: true }

const DRY_RUN = { outcome: 'dry run', message: 'Nothing was stored.' }
const UNCALLED =
  'Nothing was stored. The operation’s code was not called, so what it would change, or refuse, is not known.'

async function answerWrite(
  call: Call,
  { collection: name, dryRun, note }: z.output<typeof inCollection> & z.output<typeof writing>,
  write: (change: Change, collection: Collection) => Promise<WriteResult>,
): Promise<object> {
  const change = beginChange(call, { dryRun, note })
  const collection = collectionNamed(call, name)
  const result = await write(change, collection)
  const { outcome, changeId, after } = result
  const reply = await writeReply(change, collection, result)
  const { document: link, changes } = await describeWrite(change, collection, result)
  const isNew = outcome === 'created'
  const isKept = after && outcome !== 'deleted'
  return {
    ...(isDryRun(change)
      ? DRY_RUN
      : { outcome, changeId, version: isKept ? etagOf(change, after).replaceAll('"', '') : undefined }),
    id: isNew && isDryRun(change) ? undefined : link.key,
    label: link.label,
    needsApproval: reply._needsApproval,
    ...(isNew ? { document: reply._item } : isKept && { changes }),
    result: reply._result,
    referrers: reply._effects,
    warnings: reply._warnings,
  }
}

export const writingTools = [
  tool({
    name: 'create',
    title: 'Create a document',
    description:
      'Creates one document, and gives its `id` and the `changeId` for undo. Each call makes another, so search before you repeat one whose reply was lost.',
    inputSchema: inCollection.extend({
      values: members.describe('The document’s fields or, where describe gives `createTakes`, those.'),
      ...writing.shape,
    }),
    annotations: { ...overwrites, destructiveHint: false },
    run(call, input) {
      refuseStandIns(input.values)
      return answerWrite(call, input, (change, collection) =>
        createDocument(change, collection, input.values),
      )
    },
  }),
  tool({
    name: 'edit',
    title: 'Edit a document',
    description:
      'Changes some fields of one document, and gives the `changes` and the `changeId` for undo. Where an operation does the job, run that instead: it follows the team’s rules.',
    inputSchema: changing.extend({
      values: members.describe(
        'Only what changes. Objects merge, null clears a field, and a list replaces the whole list. A dotted key reaches one member or item, as in {"address.city": "Oslo", "lines.0.quantity": 2}. To append, use the list’s length as the position.',
      ),
    }),
    annotations: { ...overwrites, idempotentHint: true },
    run(call, input) {
      const { id, values: merge, version: ifMatch } = input
      refuseStandIns(merge)
      return answerWrite(call, input, (change, collection) =>
        patchDocument(change, collection, id, { merge }, { ifMatch }),
      )
    },
  }),
  tool({
    name: 'delete',
    title: 'Delete a document',
    description:
      'Deletes one document, and gives the `changeId` for undo. Make a dry run first: its `referrers` tell what becomes of the documents that refer to this one.',
    inputSchema: changing.extend(ReferrerChoice.shape),
    annotations: { ...overwrites, idempotentHint: true },
    run: (call, input) =>
      answerWrite(call, input, async (change, collection) => {
        const deletion = await deletionOf(change, collection, input)
        const result = await removeDocument(
          change,
          collection,
          input.id,
          { ifMatch: input.version },
          deletion,
        )
        // A model would take a quiet success for a delete.
        if (!result.before) throw noSuchDocument(collection)
        return result
      }),
  }),
  tool({
    name: 'run_operation',
    title: 'Run an operation',
    description:
      'Runs one of the collection’s `operations` on one document, and gives the `changes` and the `changeId`. An operation may act outside the database, as by sending mail or money, and undo does not take that back. Unless describe says `dryRunShowsChanges`, a dry run checks only your permission, the parameters and whether it applies.',
    inputSchema: changing.extend({
      operation: z.string().describe('Its `name` in describe.'),
      parameters: members.optional().describe('The operation’s parameters.'),
    }),
    annotations: overwrites,
    async run(call, input) {
      const { id, operation, parameters = {}, version: ifMatch } = input
      refuseStandIns(parameters)
      const preview = collectionNamed(call, input.collection).operations.get(operation)?.preview === true
      const reply = await answerWrite(call, input, (change, collection) =>
        runOperation(change, collection, id, operation, parameters, { ifMatch, preview }),
      )
      return input.dryRun && !preview ? { ...reply, message: UNCALLED, changes: undefined } : reply
    },
  }),
  tool({
    name: 'undo',
    title: 'Undo a change',
    description:
      'Takes back a create, an edit, a delete or an operation. A value that was changed again since is left as it is, and listed in `clashes`. The undo has a `changeId` of its own.',
    inputSchema: z.strictObject({
      changeId: z.string().describe('From the reply to the write.'),
      ...writing.shape,
    }),
    annotations: overwrites,
    async run(call, { changeId, ...options }) {
      const reply = await undoChange(beginChange(call, options), changeId)
      const clashes = reply._clashes.length > 0 ? reply._clashes : undefined
      const outcome = reply.changeId ? (clashes ? 'partly undone' : 'undone') : 'unchanged'
      return {
        ...(options.dryRun ? DRY_RUN : { outcome, changeId: reply.changeId ?? undefined }),
        needsApproval: reply._needsApproval,
        documents: reply._summary,
        clashes,
      }
    },
  }),
]
