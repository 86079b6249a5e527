import { z } from 'zod'
import { countOffers } from '../../engine/read/count-offers.ts'
import { parseJsonParameter } from '../../engine/read/query.ts'
import { Refusal } from '../../errors.ts'
import { WaitingReply } from '../../protocol/approvals.ts'
import { fileFormats } from '../../protocol/file-formats.ts'
import { FailureReply, OfferCount } from '../../protocol/replies.ts'
import {
  BatchEvent,
  BatchReply,
  BulkReply,
  BulkRequest,
  ExportRequest,
  ImportOptions,
  InspectionReply,
  RefusedImportReply,
} from '../../protocol/transfer.ts'
import { readJson } from '../body.ts'
import { download } from '../download.ts'
import { batchReply, EVENTS } from '../event-reply.ts'
import { changeIdHeader, flagParameter, listParameters, listQueryOf, textParameter } from '../parameters.ts'
import { fileBytes, items, itemsOf, route, type RouteInput } from '../route.ts'
import { isListable } from './documents.ts'

const refused = z.union([FailureReply, RefusedImportReply])
/** A stream has sent its status before it fails, so its last line has that. */
const failedLine = RefusedImportReply.partial({ _summary: true, _failures: true }).extend({
  _status: z.int(),
})

const waitingLine = WaitingReply.extend({ _status: z.literal(202) })

const exporting = {
  documentedFor: isListable,
  query: listParameters
    .extend({
      format: textParameter.meta({ enum: fileFormats, default: 'csv' }),
      typed: flagParameter.describe('In JSON lines, name the type of each value that JSON has none for.'),
    })
    .partial(),
  replies: { 200: null },
  streams: { '*/*': fileBytes },
}

export const transferRoutes = [
  route('POST /_/import/:collection', 'import {name}', {
    summary: 'Import a file',
    documentedFor: ({ can }) => can.create || can.patch,
    writes: 'data',
    query: z.object({ inspect: flagParameter.describe('Only say how the file is understood.').optional() }),
    tolerates: ['unknown'],
    rawQuery: ImportOptions,
    rawBody: { 'application/octet-stream': fileBytes },
    replies: { 200: z.union([BatchReply, InspectionReply]), 400: refused },
    replyHeaders: changeIdHeader,
    streams: { [EVENTS]: z.union([BatchEvent, BatchReply, waitingLine, failedLine]) },
    async handle({ c, change, collection, query }) {
      const { fileTooLarge, importFile, inspectFile, permitImport, readImportOptions, spool } =
        await import('../../transfer/index.ts')
      permitImport(change, collection)
      const others = Object.entries(c.req.query()).filter(([name]) => !Object.hasOwn(query, name))
      const { columns, ...given } = Object.fromEntries(others)
      const options = readImportOptions({
        ...given,
        columns: columns && parseJsonParameter('columns', columns),
      })
      if (c.req.header('content-type')?.startsWith('multipart/')) {
        throw new Refusal(
          'unsupported_media_type',
          'Send the file itself as the body, not a form that holds it.',
        )
      }
      const limit = change.runtime.limits.importBytes
      if (Number(c.req.header('content-length')) > limit) throw fileTooLarge(limit)

      const file = await spool((c.req.raw.body ?? []) as AsyncIterable<Uint8Array>, limit)
      if (query.inspect) return inspectFile(change, collection, file, options).finally(() => file.close())
      return batchReply(c, (watcher) =>
        importFile(change, collection, file, options, watcher).finally(() => file.close()),
      )
    },
  }),
  route('GET /_/export/:collection', 'export {name}', {
    ...exporting,
    summary: 'Export to a file',
    handle: answerExport,
  }),
  route('POST /_/export/:collection', 'download chosen {name}', {
    ...exporting,
    summary: 'Export the documents with these ids',
    rawBody: ExportRequest,
    handle: answerExport,
  }),
  route('POST /_/offers/:collection', 'count offers {name}', {
    summary: 'Count the documents that each operation applies to',
    documentedFor: (one) => isListable(one) && one.operations.length > 0,
    query: listParameters.pick({ where: true, q: true, search: true, filter: true, params: true }),
    body: z.strictObject({ ids: z.array(z.string()).describe('Only those with these keys.').optional() }),
    replies: { 200: itemsOf(OfferCount) },
    handle: async ({ call, collection, query, body }) =>
      items(await countOffers(call, collection, { ...listQueryOf(call, query), ...body })),
  }),
  route('POST /_/bulk/:collection', 'bulk {name}', {
    summary: 'Change many documents',
    description:
      'Choose them with `where` or `ids`, and give one change. If their number is not `expectedCount`, the answer is 409.',
    documentedFor: (one) => isListable(one) && (one.can.patch || one.can.delete || one.operations.length > 0),
    writes: 'data',
    rawBody: BulkRequest,
    replies: { 200: BulkReply },
    replyHeaders: changeIdHeader,
    streams: { [EVENTS]: z.union([BatchEvent, BulkReply, waitingLine, failedLine]) },
    async handle({ c, change, collection }) {
      const { changeInBulk, readBulkRequest } = await import('../../transfer/index.ts')
      const request = readBulkRequest(await readJson(c))
      return batchReply(c, (watcher) => changeInBulk(change, collection, request, watcher))
    },
  }),
]

async function answerExport({
  c,
  call,
  collection,
  query,
}: RouteInput<':collection', z.output<typeof exporting.query>>): Promise<Response> {
  const { exportDocuments, readExportedKeys, readFormat } = await import('../../transfer/index.ts')
  const { format: named, typed, ...list } = query
  const format = readFormat(named)
  const ids = c.req.method === 'POST' ? readExportedKeys(await readJson(c)) : undefined
  const { contentType, bytes } = await exportDocuments(
    call,
    collection,
    { ...listQueryOf(call, list), ids },
    format,
    typed,
  )
  return download(c, bytes, {
    'content-type': contentType,
    'content-disposition': `attachment; filename="${collection.name.replace(/[^\w.-]/g, '_')}.${format}"`,
  })
}
