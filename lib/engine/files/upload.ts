import { openAsBlob } from 'node:fs'
import { uploadsOf, type UploadRecord } from '../../../models/upload.ts'
import { viewOf, writingView } from '../../access/view.ts'
import type { Collection } from '../../collections/collection.ts'
import type { OwnStoreDefinition, TeamStoreDefinition } from '../../collections/options/stores.ts'
import { runUserCode } from '../../collections/user-code.ts'
import { Refusal } from '../../errors.ts'
import { isSetByServer, type Field } from '../../protocol/shape.ts'
import type { Call, Runtime } from '../call.ts'
import { permit } from '../permit.ts'
import { passPreHandler } from '../pre-handler.ts'
import { fileFieldAt, noSuchFileField, textOf, type FileField } from './fields.ts'
import { checkImage } from './images.ts'
import { accepts, HEAD_BYTES, mediaTypeOf } from './media-types.ts'
import { cleanName, newAddress } from './names.ts'
import { requireRoom } from './quota.ts'
import { definitionOf, openFileStore, valueFor } from './stores/locate.ts'
import { withTemporaryFile } from './temporary-file.ts'

const methods = { patch: 'PATCH', create: 'POST', replace: 'PUT' } as const

/** The field, if there is a write in which the caller may set it. */
export async function permitUpload(call: Call, collection: Collection, path: string): Promise<FileField> {
  const { can, shape } = viewOf(call.runtime, call.caller, collection)
  const abilities = (['patch', 'create', 'replace'] as const).filter((ability) => can[ability])
  if (abilities.length === 0) permit(call, collection, 'patch')
  for (const ability of abilities) {
    const view = writingView(collection, permit(call, collection, ability), ability === 'replace')
    const setsFixed = ability === 'create' || (ability === 'replace' && collection.replacesWhole)
    const isWritable = (field: Field): boolean =>
      !isSetByServer(field) && (!field.readOnly || (setsFixed && field.readOnly === 'fixed'))
    const sent = (ability === 'create' && collection.ctor?.parameters.shape) || view.shape
    const field = fileFieldAt(sent, path, isWritable)
    if (!field) continue
    await passPreHandler(call, collection, methods[ability], {})
    return field
  }
  if (!fileFieldAt(shape, path)) throw noSuchFileField(collection, path)
  throw new Refusal('forbidden', `You may not change "${path.slice(0, 200)}".`)
}

/** Why a field does not take a file of this type and size. */
export function refusalOf(
  runtime: Runtime,
  { store, rule }: FileField,
  { type, size }: { type?: string; size: number },
): Refusal | undefined {
  if (size > rule.maxBytes)
    return new Refusal('too_large', `The file is larger than ${rule.maxBytes.toLocaleString('en')} bytes.`)
  const definition = definitionOf(runtime, store)
  if (!type || accepts(rule, type, 'put' in definition || Boolean(definition.publicUrl))) return undefined
  const taken = rule.accept ? `only ${rule.accept.join(', ')}` : 'no HTML, SVG or XML'
  const isLeftOut = type.startsWith('image/') && rule.accept?.includes('image/*')
  const which = isLeftOut ? ', which stands for JPEG, PNG, GIF, WebP, AVIF, TIFF and HEIC' : ''
  return new Refusal(
    'unsupported_media_type',
    `The file's content is ${type}, and this field takes ${taken}${which}.`,
  )
}

export interface Incoming {
  name: string
  bytes: AsyncIterable<Uint8Array> | Iterable<Uint8Array>
  /** As announced. What arrives is counted too. */
  size?: number
  signal: AbortSignal
}

/** The file waits on disk until it is whole and has been judged, so no store sees one that is refused. */
export async function uploadFile(
  call: Call,
  collection: Collection,
  path: string,
  incoming: Incoming,
): Promise<UploadRecord> {
  const { runtime, caller } = call
  const target = await permitUpload(call, collection, path)
  const { signal } = incoming
  function judge(file: { type?: string; size: number }): void {
    const refusal = refusalOf(runtime, target, file)
    if (refusal) throw refusal
  }
  judge({ size: incoming.size ?? 0 })
  await requireRoom(call)

  let size = 0
  let head = Buffer.alloc(0)
  async function* counted(): AsyncIterable<Uint8Array> {
    try {
      for await (const piece of incoming.bytes) {
        judge({ size: (size += piece.length) })
        if (head.length < HEAD_BYTES) head = Buffer.concat([head, piece], Math.min(size, HEAD_BYTES))
        yield piece
      }
    } catch (error) {
      throw error instanceof Refusal ? error : cutShort()
    }
  }
  return withTemporaryFile(counted(), async (file) => {
    if (signal.aborted || size < (incoming.size ?? 0)) throw cutShort()
    if (size === 0) throw new Refusal('bad_request', 'The file is empty.')
    const name = cleanName(incoming.name)
    const { mime: type, ext } = await mediaTypeOf(head, name, file)
    judge({ type, size })
    await checkImage(file, type, runtime.limits)
    // Others may have arrived meanwhile.
    await requireRoom(call)

    const { _id, key } = newAddress(name, ext)
    const { store, field, holdsIds } = target
    const place = { store, key, collection: collection.name, field }
    const upload = { _id, ...place, name, type, size, ownerId: caller.id, usedAt: new Date() }
    const definition = definitionOf(runtime, store)
    if ('put' in definition) return handOver(runtime, definition, upload, file)
    const value = holdsIds ? _id.toHexString() : valueFor(definition, key)
    return keep(runtime, definition, { ...upload, value }, file, signal)
  })
}

const cutShort = (): Refusal => new Refusal('bad_request', 'The upload was cut short.')

async function keep(
  runtime: Runtime,
  definition: OwnStoreDefinition,
  upload: UploadRecord,
  file: string,
  signal: AbortSignal,
): Promise<UploadRecord> {
  const store = openFileStore(runtime, definition)
  const uploads = uploadsOf(runtime.store.state)
  // The record comes first and goes last, so that what a crash leaves behind is known to be ours.
  await uploads.insertOne(upload)
  try {
    await store.put(upload, file, signal)
    signal.throwIfAborted()
    return upload
  } catch (error) {
    await store
      .remove(upload)
      .then(() => uploads.deleteOne({ _id: upload._id }))
      .catch(() => undefined)
    throw signal.aborted ? cutShort() : error
  }
}

async function handOver(
  runtime: Runtime,
  { put }: TeamStoreDefinition,
  upload: Omit<UploadRecord, 'value'>,
  path: string,
): Promise<UploadRecord> {
  const file = Object.assign(new File([await openAsBlob(path)], upload.key, { type: upload.type }), { path })
  const value = textOf(await runUserCode(() => put(file)))
  if (value === undefined)
    throw new Refusal('hook_failed', `put() of the store "${upload.store}" must return the value to store.`)
  await uploadsOf(runtime.store.state).insertOne({ ...upload, value })
  return { ...upload, value }
}
