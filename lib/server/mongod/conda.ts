import { join } from 'node:path'
import type { Download } from './download.ts'
import { runFirstInstalled } from './tools.ts'

const oldestMajor = 6

export function createEnvironment(prefix: string, packageSpec: string): Promise<void> {
  const channel = ['--override-channels', '--channel', 'conda-forge']
  return runFirstInstalled(
    [['micromamba'], ['mamba'], ['conda']],
    ['create', '--yes', '--prefix', prefix, ...channel, packageSpec],
  )
}

/** An environment with `mongod`, `mongos` and their libraries. They find those by relative paths, so it can be moved. */
export const conda: Download = {
  label: 'conda-forge',

  releaseOf(series) {
    if (!/^\d+\.\d+$/.test(series) || parseInt(series) < oldestMajor) return undefined
    return {
      name: `conda-${series}`,
      executable: process.platform === 'win32' ? 'Library/bin/mongod.exe' : 'bin/mongod',
      async fetchInto(folder) {
        const prefix = join(folder, 'environment')
        await createEnvironment(prefix, `mongodb=${series}`)
        return prefix
      },
    }
  },
}
