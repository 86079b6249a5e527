import type { UploadRecord } from '../../../../models/upload.ts'

export type FileAddress = Pick<UploadRecord, '_id' | 'key'>

export interface StoredFile {
  size: number
  /** Changes when the bytes do. */
  version: string
  writtenAt: Date
  name?: string
  /** From `start` up to, and without, `end`. */
  read(start: number, end: number): AsyncIterable<Uint8Array>
}

/** A store whose files Fieldbook reads and writes itself. No key that it is given has `..` in it. */
export interface FileStore {
  /** Copies a file from this machine's disk. */
  put(upload: UploadRecord, path: string, signal: AbortSignal): Promise<void>
  find(key: string): Promise<StoredFile | undefined>
  /** Also a part of a file, or one that is not there. */
  remove(file: FileAddress): Promise<void>
}
