import { mkdir, mkdtemp, rename, rm } from 'node:fs/promises'
import { homedir } from 'node:os'
import { join } from 'node:path'
import type { Release } from './download.ts'
import { inspect } from './inspect.ts'

function cacheFolder(): string {
  return join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'fieldbook')
}

/** Where its `mongod` is, or would be. */
export function cachePath({ name, executable = '' }: Pick<Release, 'name' | 'executable'>): string {
  return join(cacheFolder(), name, executable)
}

/** The cache only ever gains a whole release that has run, so a download may be cut off or raced. */
export async function fetchToCache(release: Release): Promise<string> {
  await mkdir(cacheFolder(), { recursive: true })
  const folder = await mkdtemp(join(cacheFolder(), 'download-'))
  try {
    const fetched = await release.fetchInto(folder)
    await inspect(join(fetched, release.executable ?? ''))
    const target = join(cacheFolder(), release.name)
    // No folder can be renamed over another: a rival's, which will do, or a damaged one, which must go.
    await rename(fetched, target)
      .catch(() => inspect(cachePath(release)))
      .catch(() => rm(target, { recursive: true, force: true }).then(() => rename(fetched, target)))
    return cachePath(release)
  } finally {
    await rm(folder, { recursive: true, force: true })
  }
}
