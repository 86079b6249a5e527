import { constants, createReadStream } from 'node:fs'
import { copyFile, mkdir, realpath, rm, stat } from 'node:fs/promises'
import { join, resolve, sep } from 'node:path'
import type { FileStore, StoredFile } from './file-store.ts'

const MISSING = ['ENOENT', 'ENOTDIR', 'ENAMETOOLONG', 'ELOOP']

export function folderStore(named: string): FileStore {
  const folder = resolve(named)

  async function fileAt(names: string[]): Promise<StoredFile | undefined> {
    const [root, path] = await Promise.all([realpath(folder), realpath(join(folder, ...names))])
    // A link may lead out of the folder.
    if (!path.startsWith(join(root, sep))) return undefined
    const stats = await stat(path)
    if (!stats.isFile()) return undefined
    const read: StoredFile['read'] = (start, end) => createReadStream(path, { start, end: end - 1 })
    return { size: stats.size, version: String(stats.mtimeMs), writtenAt: stats.mtime, read }
  }

  return {
    async put({ key }, path) {
      await mkdir(folder, { recursive: true })
      await copyFile(path, join(folder, key), constants.COPYFILE_EXCL)
    },
    async find(key) {
      const names = key.split(/[/\\]/)
      // Applications also store a path that begins with the folder's own, or with its end: `uploads/a.png`.
      const starts = [...names.keys()].filter(
        (start) => start === 0 || folder.endsWith(sep + names.slice(0, start).join(sep)),
      )
      for (const start of starts) {
        const file = await fileAt(names.slice(start)).catch(unlessMissing)
        if (file) return file
      }
      return undefined
    },
    remove: ({ key }) => rm(join(folder, key)).catch(unlessMissing),
  }
}

function unlessMissing(error: NodeJS.ErrnoException): undefined {
  if (MISSING.includes(error.code ?? '')) return undefined
  throw error
}
