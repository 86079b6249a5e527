import { accessLogOf } from '../../../models/access.ts'
import { unlessUnauthorized } from '../../collections/storage.ts'
import type { Call } from '../../engine/call.ts'
import type { ReadPlan } from '../../engine/read/plan.ts'
import type { ListQuery } from '../../engine/read/query.ts'
import { keysMeantBy, recordAccess } from '../../engine/reveals/access-log.ts'
import { findSavedFilter, inputOf } from '../../engine/saved-filters/lookup.ts'
import { messageOf } from '../../errors.ts'
import type { FileFormat } from '../../protocol/file-formats.ts'
import { exportColumns } from './export-columns.ts'

type RecordEnd = (rows: number, isComplete: boolean) => Promise<void>

/** Puts an export on record before its first byte. Gives the way to add how it ended. */
export async function recordExport(
  call: Call,
  { collection, view, selection }: ReadPlan,
  { ids, where, q, search, filter, params, sort, limit, page, populate }: ListQuery,
  format: FileFormat,
): Promise<RecordEnd> {
  const { store, log } = call.runtime
  // A saved filter can be changed afterwards, so its name alone would not tell what was taken.
  const isSaved = filter !== undefined && !collection.filters.has(filter)
  const record = isSaved ? await findSavedFilter(call, collection, filter) : undefined
  const input = record && inputOf(record)
  const saved = input && { name: input.name, where: input.where, q: input.q, search: input.search }
  const _id = await recordAccess(call, collection, {
    action: 'export',
    format,
    columns: exportColumns(view.shape, selection).map(({ header }) => header),
    query: JSON.stringify({ where, q, search, filter, saved, params, sort, limit, page, populate }),
    keys: ids?.map((key) => keysMeantBy(key, collection)[0] ?? key),
    isComplete: false,
  }).catch(unlessUnauthorized)
  // A database user that was made for release 1 may have no right to the log, and could export then.
  if (!_id) {
    log.warn(
      { collection: collection.name, format, actor: call.caller.id },
      'This export is not recorded, because the database user may not write fieldbook_access_log',
    )
    return async () => {}
  }
  return async (rows, isComplete) => {
    // The rows have left by now, so a failure here must not spoil the file.
    await accessLogOf(store.state)
      .updateOne({ _id }, { $set: { rows, isComplete } })
      .catch((error: unknown) => log.warn({ error: messageOf(error) }, "An export's end was not recorded"))
  }
}
