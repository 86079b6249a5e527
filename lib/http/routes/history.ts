import { z } from 'zod'
import {
  cancelBatch,
  documentHistory,
  listActivity,
  listTrash,
  readChange,
} from '../../engine/history/activity.ts'
import { eraseHistory } from '../../engine/history/erase.ts'
import { restoreVersion, undoChange } from '../../engine/history/undo.ts'
import { ActivityEntry, BatchAction, ChangeAction, HistoryReply, UndoReply } from '../../protocol/history.ts'
import { countParameter, textParameter } from '../parameters.ts'
import { item, itemOf, route, success, Success } from '../route.ts'
import { isReadable } from './documents.ts'

const instant = z.string().pipe(z.coerce.date('must be a date in ISO 8601')).meta({ format: 'date-time' })
const paging = z
  .object({
    cursor: textParameter.describe('From `_meta.next`.'),
    limit: countParameter.describe('Entries on a page.'),
  })
  .partial()
const trash = paging.extend({ collection: textParameter.optional() })
const actions = [...ChangeAction.options, ...BatchAction.options]
export const activityParameters = trash
  .extend({
    actor: textParameter.describe('An id or a name.'),
    action: z.enum(actions, `must be one of: ${actions.join(', ')}`),
    from: instant,
    to: instant,
    batch: textParameter.describe('Lists the writes of this import or bulk change.'),
  })
  .partial()

export const historyRoutes = [
  route('GET /_/changes', 'get changes', {
    summary: 'List changes, newest first',
    query: activityParameters,
    replies: { 200: HistoryReply },
    handle: ({ call, query }) => listActivity(call, query),
  }),
  route('GET /_/trash', 'get trash', {
    summary: 'List deleted documents',
    query: trash,
    replies: { 200: HistoryReply },
    handle: ({ call, query }) => listTrash(call, query),
  }),
  route('GET /_/changes/:changeId', 'get change', {
    summary: 'Read a change',
    replies: { 200: itemOf(ActivityEntry) },
    handle: async ({ call, params }) => item(await readChange(call, params.changeId)),
  }),
  route('POST /_/changes/:changeId/undo', 'undo change', {
    summary: 'Undo an edit, a delete, a bulk change or an import',
    writes: 'data',
    replies: { 200: UndoReply },
    handle: ({ change, params }) => undoChange(change, params.changeId),
  }),
  route('POST /_/changes/:changeId/restore', 'restore version', {
    summary: 'Bring a document back to this version',
    writes: 'data',
    replies: { 200: UndoReply },
    handle: ({ change, params }) => restoreVersion(change, params.changeId),
  }),
  route('POST /_/changes/:changeId/cancel', 'cancel batch', {
    summary: 'Stop an import or a bulk change',
    writes: 'data',
    replies: { 200: Success },
    handle: ({ change, params }) => cancelBatch(change, params.changeId).then(() => success({})),
  }),
  route('GET /:collection/:id/history', 'read {name} history', {
    summary: 'Read a document’s history, newest first',
    documentedFor: isReadable,
    query: paging,
    replies: { 200: HistoryReply },
    handle: ({ call, collection, params, query }) => documentHistory(call, collection, params.id, query),
  }),
  route('DELETE /:collection/:id/history', 'erase {name} history', {
    summary: 'Erase a document’s history',
    documentedTo: ({ isAdmin, readOnly }) => isAdmin && !readOnly,
    documentedFor: () => true,
    writes: 'data',
    query: z.object({ change: textParameter.optional() }),
    replies: { 204: null },
    handle: ({ change, collection, params, query }) =>
      eraseHistory(change, collection, params.id, query.change),
  }),
]
