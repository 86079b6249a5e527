import { createReadStream } from 'node:fs'
import { GridFSBucket, ObjectId, type Db, type GridFSFile } from 'mongodb'
import { own } from '../../../fields/objects.ts'
import type { FileStore } from './file-store.ts'

const CHUNK_BYTES = 255 * 1024

export function gridFsStore(db: Db, bucketName: string): FileStore {
  const bucket = new GridFSBucket(db, { bucketName, chunkSizeBytes: CHUNK_BYTES })
  const files = db.collection<GridFSFile>(`${bucketName}.files`)
  return {
    async put({ _id, key, name, type }, path, signal) {
      // A reader by name gets the latest file of that name, so the person's own name would replace another file.
      const stream = bucket.openUploadStream(key, { id: _id, metadata: { name, contentType: type } })
      const written = (start: (done: (error?: Error | null) => void) => void): Promise<void> =>
        new Promise((resolve, reject) => start((error) => (error ? reject(error) : resolve())))
      stream.on('error', () => undefined)
      // Each chunk is awaited, so that none can arrive after a cancelled upload has been removed.
      for await (const piece of createReadStream(path, { highWaterMark: CHUNK_BYTES })) {
        signal.throwIfAborted()
        await written((done) => stream.write(piece, done))
      }
      await written((done) => stream.end(done))
    },
    async find(key) {
      const file =
        (/^[\da-f]{24}$/i.test(key) && (await files.findOne({ _id: new ObjectId(key) }))) ||
        (await files.findOne({ filename: { $in: [key, `/${key}`] } }, { sort: { uploadDate: -1 } }))
      if (!file) return undefined
      const name = own(file.metadata, 'name') ?? file.filename
      return {
        size: Number(file.length),
        version: String(file._id),
        writtenAt: new Date(file.uploadDate),
        name: typeof name === 'string' ? name : undefined,
        async *read(start, end) {
          const stream = bucket.openDownloadStream(file._id, { start, end })
          try {
            yield* stream
          } finally {
            await stream.abort()
          }
        },
      }
    },
    async remove({ _id }) {
      await files.deleteOne({ _id })
      await db.collection(`${bucketName}.chunks`).deleteMany({ files_id: _id })
    },
  }
}
