import { unescape } from 'node:querystring'
import { buffer } from 'node:stream/consumers'
import { uploadsOf } from '../../../models/upload.ts'
import { viewOf } from '../../access/view.ts'
import type { Collection } from '../../collections/collection.ts'
import { runUserCode } from '../../collections/user-code.ts'
import { Refusal } from '../../errors.ts'
import type { FileInfo } from '../../protocol/files.ts'
import { isOnHosts } from '../../protocol/hosts.ts'
import type { Call } from '../call.ts'
import { Deadline } from '../deadline.ts'
import { passPreHandler } from '../pre-handler.ts'
import { findReadable } from '../read/document.ts'
import { runReadHook } from '../read/items.ts'
import { viewsFor } from '../read/plan.ts'
import { parseWithinLimits } from '../read/streaming/weight.ts'
import { fileFieldAt, isDefault, noSuchFileField } from './fields.ts'
import { hasThumbnail, HEAD_BYTES, mediaTypeOf } from './media-types.ts'
import { cleanName } from './names.ts'
import { formerFiles, isInSight, readableFiles, type NamedFile, type VisibleFile } from './reach.ts'
import { isUpForApproval } from './requested.ts'
import type { StoredFile } from './stores/file-store.ts'
import { definitionOf, locate, openFileStore, webUrl } from './stores/locate.ts'

const noSuchFile = (): Refusal => new Refusal('not_found', 'There is no such file.')

/** A file of a document, if the caller may read its field there. By its value, also one that its history shows. */
export async function fileOfDocument(
  call: Call,
  collection: Collection,
  key: string,
  path: string,
  value?: string,
): Promise<NamedFile> {
  const { plan, bytes } = await findReadable(call, collection, key)
  const stored = parseWithinLimits(call, bytes)
  const [view = plan.view] = await viewsFor(call, plan, [stored])
  const isMeant = (one: VisibleFile): boolean =>
    [one.path, one.field].includes(path) && (value === undefined || [one.value, one.shown].includes(value))
  // History knows nothing of a preHandler's `select`.
  const mayBeFormer = value !== undefined && !plan.selection
  const file =
    readableFiles(plan, view, stored).find(isMeant) ??
    (mayBeFormer ? (await formerFiles(call, collection, stored._id)).find(isMeant) : undefined)
  if (!file) throw noSuchFile()
  await runReadHook(call, plan)
  return file
}

/** The caller's own unsaved upload, the field's default, or a file that they may read in some document or request. */
export async function fileByValue(
  call: Call,
  collection: Collection,
  path: string,
  value: string,
): Promise<NamedFile> {
  const { runtime, caller } = call
  const { shape } = viewOf(runtime, caller, collection)
  const field = fileFieldAt(shape, path)
  if (!field) throw noSuchFileField(collection, path)
  await passPreHandler(call, collection, 'GET', {})
  const file = { store: field.store, value }
  if (isDefault(shape, field.field, value)) return file
  const own = { ...file, ownerId: caller.id, isSaved: { $exists: false } }
  if ((await uploadsOf(runtime.store.state).findOne(own)) || (await isInSight(call, collection, file)))
    return file
  if (await isUpForApproval(call, collection, file)) return file
  throw noSuchFile()
}

export type OpenFile =
  | {
      info: FileInfo & { url: string }
      /** The config names its host, or gave it. Any writer can store any other. */
      isVouchedFor: boolean
      stored?: undefined
    }
  | { info: FileInfo & { type: string }; stored: StoredFile }

/** Call it only with what one of the two above gave. A URL is passed on, and never fetched. */
export async function openFile(call: Call, { store, value }: NamedFile): Promise<OpenFile> {
  const { runtime } = call
  const definition = definitionOf(runtime, store)
  const upload = await uploadsOf(runtime.store.state).findOne({ value, store })
  function elsewhere(url: string | undefined): OpenFile {
    if (!url) throw noSuchFile()
    const name = upload?.name ?? cleanName(unescape(url.replace(/[?#].*/s, '')))
    const isImage = upload ? hasThumbnail(upload.type) : /\.(jpe?g|png|gif|webp|avif)$/i.test(name)
    const isVouchedFor = 'put' in definition || isOnHosts(new URL(url), runtime.imageOrigins)
    return { info: { name, type: upload?.type, size: upload?.size, isImage, url }, isVouchedFor }
  }
  if ('put' in definition) {
    const url = String(await new Deadline(call).run(() => runUserCode(() => definition.url(value))))
    return elsewhere(/^\/(?![/\\])[!-~]*$/.test(url) ? url : webUrl(url))
  }
  const { key, url } = locate(definition, value)
  if (key === undefined) return elsewhere(url)
  const stored = await openFileStore(runtime, definition).find(key)
  if (!stored) throw new Refusal('not_found', 'The file is missing from its store.')
  const { size } = stored
  const name = upload?.name ?? cleanName(stored.name ?? key)
  const head = (): Promise<Buffer> | Buffer =>
    size === 0 ? Buffer.alloc(0) : buffer(stored.read(0, Math.min(size, HEAD_BYTES)))
  const type = upload?.size === size ? upload.type : (await mediaTypeOf(await head(), name)).mime
  return { info: { name, type, size, isImage: hasThumbnail(type) }, stored }
}
