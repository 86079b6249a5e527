import type { TestProject } from 'vitest/node'
import { makeFolder } from '../../support/cli.ts'
import { install, pack } from '../../support/packages.ts'

declare module 'vitest' {
  interface ProvidedContext {
    /** The packed package, and a project that has installed it and nothing else. */
    packed: { tarball: string; project: string }
  }
}

export default async function setup(project: TestProject) {
  const folder = makeFolder({ 'package.json': '{}' })
  // `npm run test:long` has just built the package.
  const tarball = await pack(folder.path, '--ignore-scripts')
  await install(folder.path, tarball)
  project.provide('packed', { tarball, project: folder.path })
  return folder.remove
}
