import type { Collection } from '../../collections/collection.ts'
import type { Call } from '../../engine/call.ts'
import { permit } from '../../engine/permit.ts'
import { countPlanned } from '../../engine/read/count.ts'
import { planRead, type ReadPlan } from '../../engine/read/plan.ts'
import type { ListQuery } from '../../engine/read/query.ts'
import { streamDocuments } from '../../engine/read/streaming/stream.ts'
import { Refusal } from '../../errors.ts'
import { sameValue } from '../../fields/bson/stored.ts'
import type { JsonObject } from '../../protocol/json.ts'
import type { FileFormat } from '../../protocol/file-formats.ts'
import { isUnconditional } from '../../query/conditions.ts'
import type { SheetCell } from '../../fields/cells/cell.ts'
import { exportColumns, listMemberFlattener, printPath } from './export-columns.ts'
import { recordExport } from './export-record.ts'
import { writeDelimited } from '../formats/delimited-writer.ts'
import { writeJsonArray, writeJsonLines } from '../formats/json-writer.ts'
import { MOST_SHEET_ROWS, tooManyForSheet, writeXlsx } from '../formats/xlsx/writer.ts'

type Batches = AsyncIterable<JsonObject[]>

interface Format {
  contentType: string
  write(plan: ReadPlan, batches: Batches): AsyncIterable<Uint8Array>
}

const formats: Record<FileFormat, Format> = {
  csv: {
    contentType: 'text/csv; charset=utf-8',
    write: (plan, batches) => writeDelimited(...asTable(plan, batches), ','),
  },
  tsv: {
    contentType: 'text/tab-separated-values; charset=utf-8',
    write: (plan, batches) => writeDelimited(...asTable(plan, batches), '\t'),
  },
  xlsx: {
    contentType: 'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet',
    write: (plan, batches) => writeXlsx(plan.collection.pluralTitle, ...asTable(plan, batches)),
  },
  json: {
    contentType: 'application/json',
    write: (plan, batches) => writeJsonArray(asRecords(plan, batches)),
  },
  ndjson: {
    contentType: 'application/x-ndjson',
    write: (plan, batches) => writeJsonLines(asRecords(plan, batches)),
  },
}

interface ExportedFile {
  contentType: string
  bytes: AsyncIterable<Uint8Array>
}

/** Whatever can be refused is refused before the first byte. */
export async function exportDocuments(
  call: Call,
  collection: Collection,
  query: ListQuery,
  format: FileFormat,
  isTyped = false,
): Promise<ExportedFile> {
  if (isTyped && (format !== 'ndjson' || query.populate))
    throw new Refusal('bad_query', '`typed` is for JSON lines (`format=ndjson`), without `populate`.')
  const { limit, page = 1, cursor, populate, ...asked } = query
  if (cursor !== undefined || (page > 1 && limit === undefined)) {
    throw new Refusal('bad_query', 'An export takes no `cursor`, and `page` only with `limit`.')
  }
  const plan = await planRead(call, collection, asked)
  if (isTyped && plan.selection?.reached?.length)
    throw new Refusal('bad_query', '`typed` is for stored documents, so it takes no field of another.')
  const isNarrowed =
    asked.ids ??
    asked.filter ??
    (asked.q?.trim() || asked.search?.trim() || !sameValue(asked.where ?? {}, {}))
  if (!isNarrowed || isUnconditional(plan.filter)) permit(call, collection, 'fetchWhole')
  if (
    format === 'xlsx' &&
    (limit ?? Infinity) > MOST_SHEET_ROWS &&
    (await countPlanned(call, plan)).total > MOST_SHEET_ROWS
  ) {
    throw tooManyForSheet()
  }
  // A file with other documents in the place of their ids is for reading, and does not come back as it was.
  const form = isTyped ? 'typed' : format === 'ndjson' && !populate ? 'exact' : undefined
  const { locale } = query
  const batches = streamDocuments(call, plan, {
    locale,
    limit,
    skip: (page - 1) * (limit ?? 0),
    populate,
    form,
    isFlat: true,
  })
  const first = await batches.next()
  const recordEnd = await recordExport(call, plan, query, format).catch(async (error: unknown) => {
    await batches.return(undefined)
    throw error
  })
  let rows = 0
  async function* all(): Batches {
    for (let batch = first; !batch.done; batch = await batches.next()) {
      rows += batch.value.length
      yield batch.value
    }
  }
  async function* bytes(): AsyncIterable<Uint8Array> {
    let isComplete = false
    try {
      yield* formats[format].write(plan, all())
      isComplete = true
    } finally {
      await recordEnd(rows, isComplete)
      // The reader may leave before the cursor is read to its end.
      await batches.return(undefined)
    }
  }
  return { contentType: formats[format].contentType, bytes: bytes() }
}

function asTable(
  { view, selection }: ReadPlan,
  batches: Batches,
): [headers: string[], rows: AsyncIterable<SheetCell[][]>] {
  const columns = exportColumns(view.shape, selection)
  const rows = mapped(batches, (item) => columns.map(({ keys, codec }) => printPath(item, keys, codec)))
  return [columns.map(({ header }) => header), rows]
}

function asRecords({ view, selection }: ReadPlan, batches: Batches): Batches {
  return mapped(batches, listMemberFlattener(view.shape, selection))
}

async function* mapped<Result>(
  batches: Batches,
  convert: (item: JsonObject) => Result,
): AsyncIterable<Result[]> {
  for await (const items of batches) yield items.map(convert)
}
