import { createWriteStream } from 'node:fs'
import { mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { pipeline } from 'node:stream/promises'
import { fileTooLarge } from './formats/source.ts'

interface SpooledFile {
  path: string
  remove(): Promise<void>
}

/** An import reads its file more than once, so a stream goes to a private temporary file first. */
export async function spool(
  bytes: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  limit: number,
): Promise<SpooledFile> {
  const folder = await mkdtemp(join(tmpdir(), 'fieldbook-import-'))
  const file = { path: join(folder, 'file'), remove: () => rm(folder, { recursive: true, force: true }) }
  async function* withinLimit(): AsyncIterable<Uint8Array> {
    let size = 0
    for await (const piece of bytes) {
      if ((size += piece.length) > limit) throw fileTooLarge(limit)
      yield piece
    }
  }
  try {
    await pipeline(withinLimit(), createWriteStream(file.path))
    return file
  } catch (error) {
    await file.remove()
    throw error
  }
}
