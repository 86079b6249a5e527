import { z } from 'zod'
import { holdsFiles } from '../../engine/files/fields.ts'
import { hasThumbnail } from '../../engine/files/media-types.ts'
import type { NamedFile } from '../../engine/files/reach.ts'
import { fileByValue, fileOfDocument, openFile } from '../../engine/files/read.ts'
import { uploadFile } from '../../engine/files/upload.ts'
import { Refusal } from '../../errors.ts'
import { FileInfoReply, MOST_THUMBNAIL_WIDTH, UploadReply } from '../../protocol/files.ts'
import { fileReply } from '../file-reply.ts'
import { countParameter, flagParameter, textParameter } from '../parameters.ts'
import { fileBytes, route, success, type RouteInput } from '../route.ts'

const forms = z
  .object({
    width: countParameter
      .refine((width) => width <= MOST_THUMBNAIL_WIDTH, `must be at most ${MOST_THUMBNAIL_WIDTH}`)
      .describe('A thumbnail of an image, at most this many pixels wide.'),
    download: flagParameter.describe('Have a browser save it, even if it could show it.'),
    info: flagParameter.describe('Only its name, type and size, as JSON.'),
  })
  .partial()

const reading = {
  headers: { Range: 'One range of bytes.' },
  replies: { 200: FileInfoReply, 206: null, 302: null, 304: null, 416: null },
  streams: { '*/*': fileBytes },
}

export const fileRoutes = [
  route('POST /_/files/:collection/:path', 'upload {name} file', {
    summary: 'Upload a file for a field',
    description: 'The body is the file. Put the `value` of the reply in the field to save it.',
    documentedFor: ({ can, shape }) => (can.create || can.patch || can.replace) && holdsFiles(shape),
    writes: 'files',
    query: z.object({ filename: textParameter.optional() }),
    rawBody: { 'application/octet-stream': fileBytes },
    replies: { 201: UploadReply },
    async handle({ c, call, collection, params, query }) {
      if (c.req.header('content-type')?.startsWith('multipart/'))
        throw new Refusal(
          'unsupported_media_type',
          'Send the file itself as the body, not a form that holds it.',
        )
      const { value, name, type, size } = await uploadFile(call, collection, params.path, {
        name: query.filename ?? '',
        get bytes() {
          return (c.req.raw.body ?? []) as AsyncIterable<Uint8Array>
        },
        size: Number(c.req.header('content-length')) || undefined,
        signal: c.req.raw.signal,
      })
      return success({ value, name, type, size, isImage: hasThumbnail(type) })
    },
  }),
  route('GET /_/files/:collection/:path', 'preview {name} file', {
    ...reading,
    summary: 'Read a file by its value',
    description: 'An upload of yours that is not saved yet, or a file that you may read in some document.',
    documentedFor: ({ shape }) => holdsFiles(shape),
    query: forms.extend({ value: textParameter }),
    async handle(input) {
      const { call, collection, params, query } = input
      return answer(input, await fileByValue(call, collection, params.path, query.value))
    },
  }),
  route('GET /:collection/:id/files/:path', 'read {name} file', {
    ...reading,
    summary: "Read a document's file",
    documentedFor: ({ can, shape }) => can.read && holdsFiles(shape),
    query: forms.extend({ value: textParameter.describe('Picks among the files at the path.').optional() }),
    async handle(input) {
      const { call, collection, params, query } = input
      return answer(input, await fileOfDocument(call, collection, params.id, params.path, query.value))
    },
  }),
]

async function answer(
  { c, call, query }: Pick<RouteInput<string, z.output<typeof forms>>, 'c' | 'call' | 'query'>,
  named: NamedFile,
): Promise<Response | z.output<typeof FileInfoReply>> {
  const file = await openFile(call, named)
  return query.info ? success(file.info) : fileReply(c, file, query)
}
