import { cpSync } from 'node:fs'
import { rm } from 'node:fs/promises'
import { join } from 'node:path'
import type { TestProject } from 'vitest/node'
import { makeFolder, root } from '../../support/cli.ts'
import { install, pack, run } from '../../support/packages.ts'

declare module 'vitest' {
  interface ProvidedContext {
    /** `test/apps/hosts`, built, with the packed package installed. */
    hostsFolder: string
  }
}

export default async function setup(project: TestProject) {
  const { path } = makeFolder()
  cpSync(join(root, 'test/apps/hosts'), path, { recursive: true })
  // `npm run test:long` has just built the package.
  await install(path, await pack(path, '--ignore-scripts'))
  await Promise.all([
    run(path, 'npx', 'tsc', '--project', 'nest'),
    run(join(path, 'next'), 'env', 'NEXT_TELEMETRY_DISABLED=1', 'npx', 'next', 'build'),
  ])
  project.provide('hostsFolder', path)
  // Removing so many files at once would hold up Vitest, which is stopping its workers.
  return () => rm(path, { recursive: true })
}
