import { copyFileSync, cpSync, readFileSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { expect, inject } from 'vitest'
import { root } from '../../support/cli.ts'
import { install, run } from '../../support/packages.ts'

/** Copies an application of `test/apps` to a folder, without installing it. */
export function copyApp(name: string, folder: string) {
  cpSync(join(root, 'test/apps', name), folder, { recursive: true })
  expect(readFileSync(join(folder, 'package-lock.json'), 'utf8')).not.toContain('"resolved"')
}

/**
 * Runs `npm install` of the packed package, in a temporary project that has no `node_modules` yet.
 * Unpacking is most of an install, so the project first gets hard links to an earlier one: edit no file in them.
 * npm still works out the tree by itself. It keeps a package that has the right checksum, and replaces any other.
 */
export async function installFieldbook(folder: string) {
  const { tarball, project } = inject('packed')
  await run(project, 'cp', '-al', 'node_modules', folder)
  // The one file that npm writes in place.
  const record = 'node_modules/.package-lock.json'
  rmSync(join(folder, record))
  copyFileSync(join(project, record), join(folder, record))
  await install(folder, tarball)
}
