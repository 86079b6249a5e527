import { z } from 'zod'

/*
 * POST /api/_/files/{name}/{path}?filename=   uploads the body, and answers `UploadReply`.
 * GET  /api/{name}/{id}/files/{path}?value=   is a file that the stored document holds.
 * GET  /api/_/files/{name}/{path}?value=      is one that the caller may put there, such as an unsaved upload.
 *
 * A path is dotted, and may have positions (`variants.2.photo`) or not (`variants.photo`). `value` picks among the
 * files at the path, so an address with it and without positions outlasts a reordering, and changes with the file.
 * Each GET takes `width` for a thumbnail, `download=true`, or `info=true` for a `FileInfoReply`.
 */

/** On the shape of a single value that names a file. */
export interface FileRule {
  /** The `name` and `path` of its routes. */
  collection: string
  path: string
  /** Media types, such as `image/*`. Absent where any will do. */
  accept?: string[]
  maxBytes: number
}

export const MOST_THUMBNAIL_WIDTH = 2000

export const FileInfo = z.object({
  name: z.string(),
  /** By its content. Absent, like `size`, for a file elsewhere that Fieldbook did not upload. */
  type: z.string().optional(),
  size: z.int().optional(),
  /** `width` gives a thumbnail of it. */
  isImage: z.boolean(),
  /** Present for a file that lies elsewhere. A GET redirects there only if the config names its host, or gave it. */
  url: z.string().optional(),
})
export type FileInfo = z.infer<typeof FileInfo>

export const FileInfoReply = FileInfo.extend({ _success: z.literal(true) })

/** `value` is what to put in the field. */
export const UploadReply = FileInfoReply.extend({ value: z.string() })
export type UploadReply = z.infer<typeof UploadReply>
